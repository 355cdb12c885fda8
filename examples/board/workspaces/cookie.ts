// A stand-in for sign-in: the visitor simply names a workspace, and is believed.
// A real app looks up a session here, and refuses a visitor who has none.

export function chosenSlug(request: Request): string | undefined {
  return /(?:^|;\s*)workspace=([\w-]+)/.exec(request.headers.get("cookie") ?? "")?.[1];
}

export function cookieFor(slug: string): string {
  return `workspace=${slug}; Path=/; Max-Age=31536000; HttpOnly; SameSite=Lax`;
}
