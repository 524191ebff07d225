import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from myoedge.core.errors import CheckError
from myoedge.hil.replay.run import replay
from support.bench import measure
from support.link import shared_model, short_dataset
from support.needs import tool

pytest.importorskip("unicorn")


def program(assembly):
    lines = assembly.replace("; ", r"\n")
    source = rf"""#include "myoedge_bench.h"
        __attribute__((naked)) static void work(void) {{ __asm__(".syntax unified\n{lines}\nbx lr"); }}
        void myoedge_bench(void) {{ myoedge_bench_measure(work); myoedge_bench_measure(work); }}"""
    return {"main.c": source}


def in_step(statement):
    """An edit that runs a statement in the model's fifth step."""

    def edit(sources):
        head, call, rest = sources["model.c"].partition("bool model_step(")
        planted = rest.replace("{", f"{{ static int steps; if (++steps == 5) {{ {statement} }}", 1)
        return sources | {"model.c": head + call + planted}

    return edit


@pytest.mark.parametrize("compiler", ["ziglang", "arm-none-eabi-gcc"])
def test_instructions_and_stack_are_counted_as_on_paper(compiler):
    if compiler != "ziglang":
        tool(compiler)
    loop = "movs r0, #100; 1: dsb; subs r0, #1; bne 1b; sub sp, #40; str r0, [sp]; add sp, #40"
    result = measure(program(loop), "emu-m0", compiler=compiler)
    assert (result.instructions, result.stack_bytes) == ((1 + 3 * 100 + 3,) * 2, 40)


def test_skipped_conditional_instructions_count():
    skipped = "movs r0, #1; itt eq; addeq r0, #1; smladeq r0, r0, r0, r0"
    assert measure(program(skipped), "emu-m4").instructions == (4, 4)


@pytest.mark.parametrize("assembly", [".inst.w 0xfb200000", "mov r0, sp; subs r0, #7; ldr r0, [r0]"])
def test_an_m0_refuses_packed_instructions_and_unaligned_loads_that_an_m4_takes(assembly):
    assert measure(program(assembly), "emu-m4").instructions[0] == assembly.count(";") + 1
    with pytest.raises(CheckError, match="crashed"):
        measure(program(assembly), "emu-m0")


def test_a_program_may_use_floats_and_the_maths_library():
    tool("arm-none-eabi-gcc")
    source = """#include <math.h>
        #include "myoedge_bench.h"
        static float x;
        void work(void) { x = logf(x) * 2.5f; }
        void myoedge_bench(void) {
            myoedge_bench_read(&x, 4); myoedge_bench_measure(work); myoedge_bench_write(&x, 4);
        }"""
    options = {
        "compiler": "arm-none-eabi-gcc",
        "libraries": True,
        "data": bytes.fromhex("00000041"),
        "roots": ["work"],
    }
    soft = measure({"a.c": source}, "emu-m0", **options)
    hard = measure({"a.c": source}, "emu-m4", flags=["-mfloat-abi=hard", "-mfpu=fpv4-sp-d16"], **options)
    for result in soft, hard:
        assert memoryview(result.output).cast("f")[0] == pytest.approx(5.198604)
    assert soft.instructions[0] > 5 * hard.instructions[0]
    assert soft.flash_bytes > hard.flash_bytes > 100


@pytest.mark.parametrize(("board", "cause"), [("emu-m4", "crashed near"), ("host", "SIGSEGV")])
def test_a_crash_is_named_and_is_no_mismatch(board, cause):
    crash = in_step("*(volatile int *)0x70000000 = 1;")
    result = replay(shared_model(), short_dataset(), board, edit=crash, timeout_s=60)
    assert cause in result.error
    assert (result.passed, result.mismatches, result.self_test) == (False, 0, True)


def descendants(pid):
    children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    return [each for child in children for each in (int(child), *descendants(child))]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
@pytest.mark.parametrize("ending", ["harness killed", "guard killed", "block left"])
def test_a_hung_emulator_does_not_outlive_its_harness(ending):
    script = """import socket, sys
from myoedge.hil.emulators.process import emulate
with emulate([sys.executable, "-c", "input(); print(flush=True); import time; time.sleep(600)"]) as emulator:
    client = socket.create_connection(("127.0.0.1", int(emulator.url.rpartition(":")[2])))
    client.send(b"\\n"), client.recv(1), print(flush=True), input()
input()"""
    with subprocess.Popen(
        [sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as harness:
        try:
            harness.stdout.readline()
            guard, emulator = descendants(harness.pid)
            if ending == "block left":
                os.write(harness.stdin.fileno(), b"\n")
            else:
                os.kill(guard if ending == "guard killed" else harness.pid, signal.SIGKILL)
            deadline = time.monotonic() + 60
            while (is_running(guard) or is_running(emulator)) and time.monotonic() < deadline:
                time.sleep(0.02)
            assert not is_running(guard) and not is_running(emulator)
        finally:
            harness.kill()
