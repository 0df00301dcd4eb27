import { basicAuthorization } from "../io/http.ts";

/** `source` names the flag, variable or file that they came from. */
export type Credentials =
  & { readonly source: string }
  & ({ readonly token: string } | { readonly user: string; readonly password: string });

/** How a server takes a token: after `Token`, after `Bearer`, or as the user and password of InfluxDB 1.x. */
export type TokenUse = "Token" | "Bearer" | "Basic";

const NAMES_SCHEME = /^(Token|Bearer|Basic) +/;

/** The value of the Authorization header. */
export function authorization(credentials: Credentials, use: TokenUse): string {
  if ("user" in credentials) return basicAuthorization(credentials.user, credentials.password);
  const { token } = credentials;
  if (NAMES_SCHEME.test(token)) return token;
  const [, user, password] = /^([^:]*):(.*)$/.exec(token) ?? [];
  if (use === "Basic" && password !== undefined) return basicAuthorization(user!, password);
  const isJwt = /^eyJ[\w-]*\.[\w-]*\.[\w-]*$/.test(token);
  return `${use === "Bearer" || isJwt ? "Bearer" : "Token"} ${token}`;
}

/** Returns a function that blanks the secret in a server's words, in each form in which they may echo it. */
export function redactor(credentials: Credentials | undefined): (text: string) => string {
  if (!credentials) return (text) => text;
  const secret = "user" in credentials ? credentials.password : credentials.token.replace(NAMES_SCHEME, "");
  const secrets = [secret, ..."token" in credentials ? [secret.replace(/^[^:]*:/, "")] : []];
  const forms = [
    authorization(credentials, "Basic").replace(NAMES_SCHEME, ""),
    ...secrets.flatMap((text) => [text, encodeURIComponent(text), JSON.stringify(text).slice(1, -1)]),
  ].filter((form) => form !== "");
  const escaped = forms.map((form) => {
    const literal = form.replace(
      /[^\w]/g,
      (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
    );
    // Blanking a short password inside other words would spell it out.
    return form.length < 8 ? `(?<![A-Za-z0-9])${literal}(?![A-Za-z0-9])` : literal;
  });
  const pattern = new RegExp(escaped.join("|"), "g");
  return (text) => text.replace(pattern, "[hidden]");
}
