"""Tabulate registers, stack, spills, scratch and occupancy from compiler logs.

Each argument is a program that prints its kernels' team layouts; its log lies beside it.
The stack is counted beyond that of an empty Kokkos team kernel.
The status is 1 if a stage, face or update kernel spills or keeps an array in local memory.
"""

import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Device:
    """The limits of one multiprocessor or compute unit, and how its compiler words things."""

    name: str
    warp: int
    warps: int
    schedulers: int
    registers_per_scheduler_lane: int
    register_granule: int
    scratch_bytes: int
    reserved_scratch_bytes: int
    entry: str
    registers: str
    stack: str
    spills: str


SM_80 = Device(
    "sm_80", 32, 64, 4, 512, 8, 164 * 1024, 1024,
    r"Compiling entry function '", r"Used (\d+) registers", r"(\d+) bytes stack frame",
    r"(\d+) bytes spill stores",
)  # fmt: skip
GFX908 = Device(
    "gfx908", 64, 40, 4, 256, 4, 64 * 1024, 0,
    r"Function Name: ", r" VGPRs: (\d+)", r"ScratchSize \[bytes/lane\]: (\d+)",
    r"VGPRs Spill: (\d+)",
)  # fmt: skip
FOR_TROUBLED_ELEMENTS = ("SubcellKernel", "TroubledFaceKernel")


def ceiling(amount: int, unit: int) -> int:
    return -(-amount // unit)


def resident_warps(device: Device, registers: int, threads: int, scratch: int) -> int:
    """As many as the registers and the scratch of one multiprocessor allow."""
    warps = ceiling(threads, device.warp)
    rounded = ceiling(registers, device.register_granule) * device.register_granule
    by_registers = device.registers_per_scheduler_lane // rounded * device.schedulers
    by_scratch = device.scratch_bytes // max(scratch + device.reserved_scratch_bytes, 1)
    return min(min(by_registers, device.warps) // warps, by_scratch) * warps


def usage(log: str, device: Device, kernel: str) -> list[int]:
    """Registers, stack and spills: the worst of a kernel's launch variants at degree 3."""
    entries = [
        entry
        for entry in log.split(device.entry)[1:]
        if f"{len(kernel)}{kernel}" in (name := entry.split("\n")[0])
        and (kernel != "StageKernel" or re.search(r"ShapeILi\dELi4E", name))
    ]
    return [
        max(int(re.findall(pattern, entry)[0]) for entry in entries)
        for pattern in (device.registers, device.stack, device.spills)
    ]


def main() -> int:
    print("| device | system | kernel | registers | stack | spills | team | scratch | warps |")
    print("|---" * 9 + "|")
    clean = True
    for program in map(Path, sys.argv[1:]):
        log = program.with_suffix(".log").read_text()
        device = SM_80 if SM_80.entry in log else GFX908
        launch_stack = usage(log, device, "EmptyKernel")[1]
        layouts = subprocess.run([program], capture_output=True, text=True, check=True).stdout
        for kernel, *numbers in map(str.split, layouts.splitlines()):
            threads, scratch, level = map(int, numbers)
            registers, stack, spills = usage(log, device, kernel)
            stack = max(stack - launch_stack, 0)
            warps = resident_warps(device, registers, threads, 0 if level else scratch)
            cells = [device.name, program.name, kernel.removesuffix("Kernel"), registers, stack]
            cells += [spills, threads, f"{scratch}{' (level 1)' if level else ''}", warps]
            print("| " + " | ".join(map(str, cells)) + " |")
            if kernel not in FOR_TROUBLED_ELEMENTS:
                clean &= spills == 0 and stack == 0
    return 0 if clean else 1


if __name__ == "__main__":
    sys.exit(main())
