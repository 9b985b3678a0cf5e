"""zero_sectors.py FILE: zeroes each sector in turn, and prints as JSON what loading then gives: the
error, "same" or "other". It is a program so that a test can end it if the library does not."""

import json
import pickle
import sys
import warnings

import absconv

SECTOR = 512


def outcome(path, original):
    try:
        return "same" if pickle.dumps(absconv.load(path, "h5")) == original else "other"
    except absconv.Error as error:
        return str(error)


def outcomes(path):
    original = pickle.dumps(absconv.load(path, "h5"))
    with open(path, "r+b", buffering=0) as file:
        while sector := file.read(SECTOR):
            start = file.seek(-len(sector), 1)
            file.write(bytes(len(sector)))
            yield outcome(path, original)
            file.seek(start)
            file.write(sector)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    json.dump(list(outcomes(sys.argv[1])), sys.stdout)
