# INFLUXDB EXPORT: 1677-09-21T00:12:43Z - 2262-04-11T23:47:16Z
# DDL
CREATE DATABASE "my plant" WITH NAME long
CREATE DATABASE "my plant" WITH NAME autogen
# DML
# CONTEXT-DATABASE:my plant
# CONTEXT-RETENTION-POLICY:autogen
# writing tsm data
com\=ma,_field=x v=1e-07 1700000000000000000
m\ x\,y,path=C:\\dir\\a\,b a\"b=1e+06 1700000000000000000
m\ x\,y,path=C:\\dir\\a\,b c\=d="say \"hi\"
C:\\new" 1700000000000000000
m\ x\,y,path=C:\\dir\\a\,b e\f=true 1700000000000000000
pump,state=on flow=62i 1700000000000000000
pump,state=on id=9007199254740993i 1700000000000000000
pump,state=on state="on" 1700000000000000000
pump,state=on flow=62.5 1701209600000000000
pump,state=on id=1.5 1701209600000000000
# writing wal data
pump,state=off flow="broken" 1702419200000000000
# CONTEXT-DATABASE:my plant
# CONTEXT-RETENTION-POLICY:long
# writing tsm data
# writing wal data
