import os

P = {k[2:]: float(v) for k, v in os.environ.items() if k.startswith("T_")}
