from support.demo import demo
from support.two_schedulers import schedulers

__all__ = ["demo", "schedulers"]
