"""Start kernels by forking a process that has already imported the libraries.

Starting Python and importing them takes over a second, which is a third of a usual notebook. Each
notebook still gets a process of its own, in which nothing of gsocp or of another notebook has run.
"""

import gc
import multiprocessing
import os
import sys
from threading import Thread
from typing import Any

from jupyter_client.connect import KernelConnectionInfo
from jupyter_client.manager import AsyncKernelManager
from jupyter_client.provisioning import LocalProvisioner

LIBRARIES = [
    "ipykernel.kernelapp",
    "matplotlib.backends.backend_agg",
    "matplotlib.pyplot",
    "scipy.interpolate",
    "scipy.ndimage",
    "sympy.codegen.ast",
    "sympy.physics.units",  # which simplify imports, like the next
    "sympy.tensor.tensor",
    "tqdm",
    # multiprocessing imports the running program again in each child.
    "jupyter_book.cli.main",
    "nbclient",
]


def exit_with_the_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def serve(arguments: list[str], folder: str) -> None:
    import matplotlib
    from ipykernel.kernelapp import IPKernelApp

    gc.freeze()  # the libraries' objects need never be searched for garbage
    multiprocessing.set_start_method(None, force=True)  # or tqdm's lock would outlive the kernel
    Thread(target=exit_with_the_parent, daemon=True).start()
    os.chdir(folder)
    matplotlib.rcParams["backend"] = "module://matplotlib_inline.backend_inline"
    IPKernelApp.launch_instance(arguments, parent_handle=os.getppid())


class Child:
    """A forked kernel, with as much of `subprocess.Popen` as Jupyter uses."""

    stdin = stdout = stderr = None

    def __init__(self, arguments: list[str], folder: str) -> None:
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload(LIBRARIES)
        self._process = context.Process(target=serve, args=(arguments, folder), daemon=True)
        self._process.start()

    def poll(self) -> int | None:
        return self._process.exitcode

    def wait(self) -> int | None:
        self._process.join()
        return self.poll()

    def send_signal(self, number: int) -> None:
        if self._process.pid and self._process.is_alive():
            os.kill(self._process.pid, number)


class Forking(LocalProvisioner):
    async def launch_kernel(self, cmd: list[str], **kwargs: Any) -> KernelConnectionInfo:
        self.process = Child(cmd[cmd.index("-f") :], kwargs["cwd"])
        return self.connection_info


class Manager(AsyncKernelManager):
    """Forks on Linux. Elsewhere that is unsafe or impossible, and kernels start as usual."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        if sys.platform == "linux":
            self.provisioner = Forking(kernel_spec=self.kernel_spec, parent=self)
