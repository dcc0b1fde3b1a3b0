def f(a, b):
    return {"f": a + b, "g": a * a / a}
