"""Types into an interactive shell, as a user at a terminal does."""

import os
import pty
import select
import subprocess
import time
from pathlib import Path


def completed_lines(shell, setup, typed, folder, **environment):
    """Runs `setup` in bash or zsh, and returns what each of the `typed` lines has become after its tabs."""
    record = folder / "lines.txt"
    if Path(shell).name == "bash":
        command = [shell, "--norc", "-i"]
        keep = f"""bind -x '"\\C-g": echo "$READLINE_LINE" >>{record}; READLINE_LINE='"""
    else:
        command = [shell, "-f", "-i"]
        keep = f'keep() {{ print -r -- "$BUFFER" >>{record}; BUFFER= }}; zle -N keep; bindkey "^G" keep'
    keyboard, device = pty.openpty()
    variables = {"PATH": os.environ["PATH"], "HOME": str(folder), "TERM": "dumb", **environment}
    streams = {"stdin": device, "stdout": device, "stderr": device}
    with subprocess.Popen(command, cwd=folder, env=variables, start_new_session=True, **streams) as process:
        try:
            screen, deadline = b"", time.monotonic() + 60
            for count, keys in enumerate([f"{keep}; {setup}\n", *typed]):
                os.write(keyboard, f"{keys}\a".encode())
                while not record.exists() or record.read_text().count("\n") <= count:
                    assert time.monotonic() < deadline, screen.decode(errors="replace")
                    if select.select([keyboard], [], [], 0.01)[0]:
                        screen += os.read(keyboard, 1 << 16)
        finally:
            process.kill()
            os.close(keyboard)
            os.close(device)
    return [line.rstrip() for line in record.read_text().splitlines()[1:]]
