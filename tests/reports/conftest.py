from support.demo import demo

__all__ = ["demo"]
