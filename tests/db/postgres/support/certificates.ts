import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { program } from "../../../support/programs.ts";

export interface Certificate {
  cert: string;
  key: string;
  certPath: string;
  keyPath: string;
}

/** Makes a certificate for `name` in `folder`. With no issuer, it is a self-signed CA. */
export function createCertificate(
  folder: string,
  name: string,
  issuer?: Certificate,
  digest = "sha256",
): Certificate {
  const [certPath, keyPath] = ["crt", "key"].map((extension) =>
    join(folder, `${name}.${extension}`)
  );
  const signing = issuer
    ? [
      "-CA",
      issuer.certPath,
      "-CAkey",
      issuer.keyPath,
      "-addext",
      "basicConstraints=CA:FALSE",
      "-addext",
      `subjectAltName=DNS:${name}`,
    ]
    : [];
  execFileSync(program("openssl").path, [
    ..."req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2".split(" "),
    ...[`-${digest}`, "-subj", `/CN=${name}`, "-out", certPath, "-keyout", keyPath, ...signing],
  ], { stdio: "ignore" });
  return {
    cert: readFileSync(certPath, "utf8"),
    key: readFileSync(keyPath, "utf8"),
    certPath,
    keyPath,
  };
}
