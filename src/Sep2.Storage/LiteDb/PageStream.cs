using System.Numerics;
using System.Runtime.InteropServices;

namespace Sep2.Storage;

/// <summary>A file as LiteDB uses it: in whole pages. LiteDB has no checksums, so the two kinds of file add them.</summary>
internal abstract class PageStream : Stream
{
    public const int PageSize = 8192;

    public override bool CanRead => true;

    public override bool CanSeek => true;

    public override bool CanWrite => true;

    public override long Position { get; set; }

    /// <summary>Set when the engine is given up, so that its closing writes nothing.</summary>
    public bool IsFrozen { get; set; }

    public override long Seek(long offset, SeekOrigin origin) =>
        Position =
            offset
            + origin switch
            {
                SeekOrigin.Begin => 0,
                SeekOrigin.Current => Position,
                _ => Length,
            };

    public override void Flush() { }

    public override int Read(byte[] buffer, int offset, int count)
    {
        if (Position >= Length)
        {
            return 0;
        }

        var (number, within) = Math.DivRem(Position, PageSize);
        Span<byte> page = stackalloc byte[PageSize];
        ReadPage(number, page);
        count = (int)Math.Min(count, PageSize - within);
        page.Slice((int)within, count).CopyTo(buffer.AsSpan(offset));
        Position += count;
        return count;
    }

    public override void Write(byte[] buffer, int offset, int count)
    {
        if (count != PageSize || Position % PageSize != 0)
        {
            throw new InvalidDataException("it does not end on a page boundary");
        }

        if (!IsFrozen)
        {
            WritePage(Position / PageSize, buffer.AsSpan(offset, count));
        }

        Position += count;
    }

    /// <summary>CRC-32C, over a multiple of eight bytes.</summary>
    protected static uint ChecksumOf(ReadOnlySpan<byte> bytes)
    {
        var sum = uint.MaxValue;
        foreach (var word in MemoryMarshal.Cast<byte, ulong>(bytes))
        {
            sum = BitOperations.Crc32C(sum, word);
        }

        return ~sum;
    }

    protected abstract void ReadPage(long number, Span<byte> page);

    protected abstract void WritePage(long number, ReadOnlySpan<byte> page);
}
