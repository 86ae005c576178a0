using System.Buffers.Binary;

namespace Sep2.Storage;

/// <summary>The data file. Each page's checksum stands where LiteDB keeps a transaction's id, which only pages in the log need.</summary>
internal sealed class DataPages(IDiskFile file) : PageStream
{
    private const int ChecksumAt = 14;
    private const int LastPageIdAt = 64;

    // What LiteDB itself puts there, so a page that another of its tools wrote passes unchecked.
    private const uint NoTransaction = uint.MaxValue;

    // A checkpoint that was interrupted may have left a part of a page.
    public override long Length => file.Length / PageSize * PageSize;

    /// <summary>Reads the whole file.</summary>
    /// <param name="logged">The pages that the log replaces. A checkpoint that was interrupted may have torn those.</param>
    /// <exception cref="InvalidDataException">It names the first fault.</exception>
    public void Verify(IReadOnlySet<long> logged)
    {
        if (logged.Count == 0 && file.Length % PageSize != 0)
        {
            throw new InvalidDataException("it does not end on a page boundary");
        }

        var page = new byte[PageSize];
        if (file.Read(page, 0) < PageSize)
        {
            if (logged.Count > 0)
            {
                throw new InvalidDataException("it is empty, but its log is not");
            }

            return;
        }

        for (
            long number = 0, last = BinaryPrimitives.ReadUInt32LittleEndian(page.AsSpan(LastPageIdAt));
            number <= last;
            number++
        )
        {
            if (!logged.Contains(number))
            {
                Check(number, page, file.Read(page, number * PageSize));
            }
        }
    }

    public override void SetLength(long value)
    {
        if (!IsFrozen)
        {
            file.Length = value;
        }
    }

    protected override void ReadPage(long number, Span<byte> page)
    {
        // LiteDB reads the header before it looks for a newer one in the log.
        if (file.Read(page, number * PageSize) is var length && number > 0)
        {
            Check(number, page, length);
        }

        BinaryPrimitives.WriteUInt32LittleEndian(page[ChecksumAt..], NoTransaction);
    }

    protected override void WritePage(long number, ReadOnlySpan<byte> page)
    {
        Span<byte> stamped = stackalloc byte[PageSize];
        page.CopyTo(stamped);
        BinaryPrimitives.WriteUInt32LittleEndian(stamped[ChecksumAt..], NoTransaction);
        BinaryPrimitives.WriteUInt32LittleEndian(stamped[ChecksumAt..], ChecksumOf(stamped));
        file.Write(stamped, number * PageSize);
    }

    private static void Check(long number, Span<byte> page, int length)
    {
        var stamp = BinaryPrimitives.ReadUInt32LittleEndian(page[ChecksumAt..]);
        BinaryPrimitives.WriteUInt32LittleEndian(page[ChecksumAt..], NoTransaction);
        if (
            length < PageSize
            || BinaryPrimitives.ReadUInt32LittleEndian(page) != number
            || (stamp != NoTransaction && stamp != ChecksumOf(page))
        )
        {
            throw new InvalidDataException(
                length < PageSize ? $"it is cut off at page {number}" : $"page {number} fails its checksum"
            );
        }
    }
}
