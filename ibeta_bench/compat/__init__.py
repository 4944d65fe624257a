"""What keeps the subclasses that were written for earlier releases working, and their stored runs valid.

A user's class passes through `adapting.adapt` once, on its way into a run. The variants know nothing of this package.
"""
