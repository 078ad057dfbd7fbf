"""Fetches one published file, within limits of size and time."""

import time

# The largest published file has 300 KiB.
MAX_BYTES = 8 * 2**20
SILENCE_SECONDS = 20
TOTAL_SECONDS = 120


class DownloadError(Exception):
    """The file did not arrive. The message is the cause alone."""


def download(url: str) -> bytes:
    # Imported here because they take longer to load than most commands take to run.
    import http.client
    import urllib.error
    import urllib.request

    deadline = time.monotonic() + TOTAL_SECONDS
    content = bytearray()
    try:
        with urllib.request.urlopen(url, timeout=SILENCE_SECONDS) as response:
            while chunk := response.read1(2**16):
                content += chunk
                if len(content) > MAX_BYTES:
                    raise DownloadError(f"the answer is larger than {MAX_BYTES // 2**20} MiB")
                if time.monotonic() > deadline:
                    raise DownloadError(f"the answer took more than {TOTAL_SECONDS} s")
    except urllib.error.HTTPError as error:
        raise DownloadError(f"the server answered {error.code} {error.reason}") from error
    except urllib.error.URLError as error:
        raise DownloadError(str(error.reason)) from error
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise DownloadError(str(error)) from error
    return bytes(content)
