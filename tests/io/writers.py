"""Small files in the instruments' formats, from an axis `x` (n,) and spectra `D` (k, n)."""

import io
import struct
import zipfile

import numpy as np


def zipped(files, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return buffer.getvalue()


def lines(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows).encode()


def two_columns(x, y, head=""):
    return head.encode() + lines(zip(x, y, strict=True), "\t")


def long_form(x, D, t=None):
    t = range(len(D)) if t is None else t
    return lines([time, *point] for time, y in zip(t, D, strict=True) for point in zip(x, y, strict=True))


def cary(x, D, units=None, lengths=None, title="Wavelength (nm)"):
    units, lengths = units or ["Abs"] * len(D), lengths or [len(x)] * len(D)
    rows = [[f"scan{i}," for i in range(len(D))], [f"{title},{unit}" for unit in units]]
    for j in range(max(lengths)):
        rows.append([f"{x[j]},{y[j]}" if j < n else "," for y, n in zip(D, lengths, strict=True)])
    for i in range(len(D)):
        rows += [
            [],
            [f"scan{i}"],
            [f"Collection Time: 1/15/2014 12:59:{i:02} PM"],
            ["<Current Wavelength> ", 225.0],
        ]
    return lines([*row, ""] for row in rows)


def jcamp_block(x, count, table, form="XYDATA= (X++(Y..Y))", more=""):
    return (
        f"##TITLE= scan\n##JCAMP-DX= 4.24\n##XUNITS= NANOMETERS\n##YUNITS= ABSORBANCE\n{more}"
        f"##FIRSTX= {x[0]}\n##LASTX= {x[-1]}\n##NPOINTS= {count}\n##{form}\n{table}\n##END=\n"
    ).encode()


def _letters(value, positive, negative):
    digits = str(abs(value))
    return (negative if value < 0 else positive)[int(digits[0])] + digits[1:]


def _difdup(values):
    text, steps = _letters(values[0], "@ABCDEFGHI", " abcdefghi"), list(np.diff(values))
    while steps:
        run = next((i for i, step in enumerate(steps) if step != steps[0]), len(steps))
        text += _letters(steps[0], "%JKLMNOPQR", " jklmnopqr")
        text += _letters(run, " STUVWXYZs", "") if run > 1 else ""
        steps = steps[run:]
    return text


def jcamp(x, D, packed=True):
    blocks = []
    for y in np.rint(np.asarray(D) * 1e4).astype(int):
        if packed:
            table = [f"{x[i]:g}{_difdup(y[i : i + 6])}" for i in range(0, len(x), 5)]
        else:
            table = [f"{x[i]:g} " + " ".join(map(str, y[i : i + 5])) for i in range(0, len(x), 5)]
        blocks.append(jcamp_block(x, len(x), "\n".join(table), more="##YFACTOR= 1E-4\n"))
    return b"##TITLE= all\n##DATA TYPE= LINK\n" + b"".join(blocks) + b"##END=\n"


def athena(x, D, labels=None, shift=0):
    text = "# Athena project file -- Demeter version 0.9.21\n\n"
    for label, y in zip(labels or range(len(D)), D, strict=True):
        text += (
            f"$old_group = 'abcd';\n@args = ('titles',['a','b'],'label','{label}','bkg_eshift','{shift}');\n"
        )
        text += f"@x = {tuple(map(str, x))};\n@y = {tuple(map(str, y))};\n[record]   # create object\n\n"
    return f"{text}1;\n".encode()


def spc_new(x, D):
    flags = 4 | 16 if len(D) > 1 else 0
    head = struct.pack("<BcBbIddIBBB", flags, b"K", 0, -128, len(x), x[0], x[-1], len(D), 3, 2, 4)
    spectra = (
        struct.pack("<BbHff20x", 0, -128, i, 2 * i, 0) + y.astype("<f4").tobytes() for i, y in enumerate(D)
    )
    return head.ljust(512, b"\0") + b"".join(spectra)


def spc_old(x, D):
    content = struct.pack("<BchfffBBH", 4, b"M", 4, len(x), x[0], x[-1], 3, 2, 4 << 12).ljust(224, b"\0")
    for i, y in enumerate(D):
        words = np.rint(y * 2**28).astype("<i4").view("<u2").reshape(-1, 2)[:, ::-1]
        content += struct.pack("<BbHff20x", 0, 4, i, 0, 2) + words.tobytes()
    return content


def omnic(x, D, seconds=3_700_000_000):
    """A group, or a single spectrum if there is one."""
    start, directory, body = 304 + 48 * len(D) + 16, b"", b""
    for i, y in enumerate(D):
        header = struct.pack("<4xIB3xB3xff", len(x), 3, 17, x[0], x[-1]).ljust(212, b"\0")
        title = f"scan{i}".encode().ljust(256, b"\0") + struct.pack("<I", seconds + 2 * i)
        for key, block in ((2, header), (3, y.astype("<f4").tobytes()), (107, title))[: 2 + (len(D) > 1)]:
            directory += struct.pack("<BxII6x", key, start + len(body), len(block))
            body += block
    head = b"Spectral Data File".ljust(294, b"\0") + struct.pack("<HI4x", len(directory) // 16, seconds)
    return (head + directory).ljust(start, b"\0") + body


def opus(x, y, clock="10:00:00.000"):
    """An absorbance spectrum, and twice that as the single beam."""
    status = b"NPT\0" + struct.pack("<hhi", 0, 2, len(x))
    for key, number in ((b"FXV", x[0]), (b"LXV", x[-1]), (b"CSF", 1)):
        status += key + struct.pack("<xhhd", 1, 4, number)
    for key, text in ((b"DXU", "WN"), (b"DAT", "06/02/2020"), (b"TIM", f"{clock} (GMT+1)")):
        status += key + struct.pack("<xhh24s", 2, 12, text.encode())
    status += b"END\0" + bytes(4)
    directory, body = b"", b""
    for kind, values in ((0x100F, y), (0x0407, 2 * y)):
        for code, block in ((kind, values.astype("<f4").tobytes()), (kind | 0x10, status)):
            directory += struct.pack("<3i", code, len(block) // 4, 72 + len(body))
            body += block
    return b"\n\n\xfe\xfe" + struct.pack("<d3i", 920622, 24, 4, 4) + directory + body


def wdf(x, D):
    def block(name, content):
        return struct.pack("<4sIQ", name, 0, 16 + len(content)) + content

    k, n = D.shape
    head = bytes(44) + struct.pack("<IQQIIII", n, k, k, 1, 1, n, 1)
    depths = struct.pack("<III16s", 1, 5 | 1 << 31, 5, b"Z") + (2.0 * np.arange(k)).tobytes()
    return (
        block(b"WDF1", head.ljust(496, b"\0"))
        + block(b"DATA", D.astype("<f4").tobytes())
        + block(b"XLST", struct.pack("<II", 1, 1) + x.astype("<f4").tobytes())
        + block(b"ORGN", depths)
    )


SERIES = {one.__name__: one for one in (long_form, cary, jcamp, athena, spc_new, spc_old, omnic, wdf)}
