// An input stream over bytes that someone else owns.
#pragma once

#include <istream>
#include <streambuf>

namespace occt
{

class MemoryStream : private std::streambuf, public std::istream
{
public:
    MemoryStream(const char *data, size_t size) : std::istream(this)
    {
        char *begin = const_cast<char *>(data); // a stream buffer that only reads never writes
        setg(begin, begin, begin + size);
        std::istream::imbue(std::locale::classic());
    }

private:
    using Position = std::streambuf::pos_type;
    using Offset = std::streambuf::off_type;

    Position seekoff(Offset offset, seekdir from, openmode /*mode*/) override
    {
        const Offset size = egptr() - eback();
        const Offset target = offset + (from == beg ? 0 : from == cur ? gptr() - eback() : size);
        if (target < 0 || target > size)
            return {Offset(-1)};
        setg(eback(), eback() + target, egptr());
        return {target};
    }

    Position seekpos(Position position, openmode mode) override
    {
        return seekoff(Offset(position), beg, mode);
    }
};

} // namespace occt
