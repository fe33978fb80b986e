import { useAction } from "./kit/action.tsx";
import { call, token } from "./kit/api.ts";
import { Button, Form } from "./kit/form.tsx";

export function SignIn({ id, onToken }: { id?: string; onToken(): void }) {
  const { busy, outcome, run } = useAction();
  async function signIn(given = ""): Promise<void> {
    if (!/^[!-~]+$/.test(given)) throw new Error("A token has no spaces, and only ASCII. Copy it again.");
    token.set(given);
    await call("api/actors").catch((error) => {
      token.clear();
      throw error;
    });
    onToken();
  }
  return (
    <main class="alone">
      <img src="console/icon.svg" alt="" width="32" height="32" />
      <h1>Sign in to {id ?? "readpoint"}</h1>
      <p class="note">Give a token from its http settings. This tab keeps it until you close it.</p>
      <Form onSubmit={(entries) => run(() => signIn(entries.token))}>
        <label class="field wide">
          <span>Token</span>
          <input type="password" name="token" autocomplete="current-password" required />
        </label>
        <Button primary busy={busy}>
          Sign in
        </Button>
      </Form>
      {outcome}
    </main>
  );
}
