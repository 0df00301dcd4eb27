import { basicAuthorization } from "../http.ts";

/** `source` names the flag, variable or file that they came from. */
export type Credentials =
  & { readonly source: string }
  & ({ readonly token: string } | { readonly user: string; readonly password: string });

/** How a server takes a token: after `Token`, after `Bearer`, or as the user and password of InfluxDB 1.x. */
export type TokenUse = "Token" | "Bearer" | "Basic";

const NAMES_SCHEME = /^(Token|Bearer|Basic) +/;

/** Stands for a secret until all are found, so that none is looked for in the word that replaces another. */
const BLANK = "\uffff";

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
  const blank = (text: string, form: string): string =>
    text.replaceAll(form, (_, at: number) => {
      // Blanking a short password inside other words would spell it out.
      const neighbours = text.charAt(at - 1) + text.charAt(at + form.length);
      return form.length < 8 && /[A-Za-z0-9]/.test(neighbours) ? form : BLANK;
    });
  return (text) => forms.reduce(blank, text).replaceAll(BLANK, "[hidden]");
}
