"""What the package does to the process that imports it. Each test has an interpreter of its own."""

import subprocess
import sys
import textwrap

import pytest


def run_script(script):
    command = [sys.executable, "-c", textwrap.dedent(script)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


@pytest.mark.parametrize("procedure", ["{'kind': 'batch_means', 'samples': 10**6}", "mine"])
def test_ctrl_c_saves_a_study_and_the_next_call_goes_on(procedure):
    script = f"""
        import os, signal, sys, time
        import steady_harness as sh

        signal.signal(signal.SIGINT, signal.default_int_handler)

        class Terminal:
            def write(self, text):
                if " paths" in text and " 0 of" not in text:
                    sys.stderr = sys.__stderr__
                    os.kill(os.getpid(), signal.SIGINT)
            def flush(self): pass
            def isatty(self): return True

        def mine(series, goal):
            time.sleep(0.01)
            return sh.Interval(0, -1, 1)

        spec = {{"mean": True, "process": {{"kind": "ar1", "phi": 0.5}}, "procedure": {procedure}}}
        sys.stderr = Terminal()
        try:
            sh.run(spec, out="run", replications=10**5)
        except KeyboardInterrupt:
            [saved] = sh.load("run").summary["replications"]
        assert 0 < saved < 10**5
        assert sh.run(spec, out="run", replications=saved + 9).summary["replications"][0] > saved
    """
    run_script(script)


@pytest.mark.parametrize(
    "call",
    [
        "sh.run({'mean': True, 'process': {'kind': 'ar1', 'phi': 0.5}, 'procedure': stuck})",
        "sh.mean('pipe')",
    ],
)
def test_ctrl_c_ends_a_call_that_is_stuck(call):
    script = f"""
        import os, signal, threading, time
        import steady_harness as sh

        def stuck(series, goal):
            open("pipe").read()

        def interrupt_the_reader():
            os.open("pipe", os.O_WRONLY)
            os.kill(os.getpid(), signal.SIGINT)

        os.mkfifo("pipe")
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Thread(target=interrupt_the_reader).start()
        try:
            {call}
        except KeyboardInterrupt:
            print("interrupted")
    """
    assert run_script(script) == "interrupted"


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_importing_changes_no_signal_handler_and_needs_only_numpy():
    script = """
        import sys
        import numpy

        def handlers():
            lines = open("/proc/self/status")
            return [line for line in lines if line.startswith(("SigCgt", "SigIgn"))]

        before, modules = handlers(), set(sys.modules)
        import steady_harness
        assert handlers() == before
        added = {name.split(".")[0] for name in set(sys.modules) - modules}
        print(*added - sys.stdlib_module_names - {"numpy"})
    """
    assert run_script(script) == "steady_harness"
