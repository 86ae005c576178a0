using System.Buffers.Binary;
using System.Runtime.ExceptionServices;

namespace Sep2.Storage;

/// <summary>
/// The log. LiteDB takes a transaction for whole if its last page is there, but a power loss keeps and tears unsynced
/// pages in any order. So each page has a trailer with a checksum, and the log ends at the first that fails.
/// </summary>
internal sealed class LogPages : PageStream
{
    // After the page: how many pages were synced when it was written, and the checksum of both.
    private const int ChecksumAt = PageSize + 8;
    private const int FrameSize = PageSize + 12;

    private readonly IDiskFile _file;
    private readonly IDiskFile _data;
    private readonly Dictionary<long, byte[]> _unwritten = [];
    private ExceptionDispatchInfo? _failure;
    private long _pages;
    private bool _hasTail;

    /// <param name="limit">Pages beyond this many count as never written.</param>
    /// <exception cref="InvalidDataException">A page is bad although it had been synced.</exception>
    public LogPages(IDiskFile file, IDiskFile data, long limit)
    {
        (_file, _data) = (file, data);
        var frame = new byte[FrameSize];
        for (long number = 0, count = Math.Min(limit, file.Length / FrameSize); number < count; number++)
        {
            if (!TryRead(number, frame))
            {
                continue;
            }

            if (number == _pages)
            {
                _pages++;
                Held.Add(BinaryPrimitives.ReadUInt32LittleEndian(frame));
            }
            else if (BinaryPrimitives.ReadInt64LittleEndian(frame.AsSpan(PageSize)) > _pages)
            {
                throw new InvalidDataException($"page {_pages} of its log fails its checksum");
            }
        }

        _hasTail = file.Length != _pages * FrameSize;
    }

    /// <summary>The pages of the data file that were in the log when it was opened.</summary>
    public HashSet<long> Held { get; } = [];

    /// <summary>How many pages are known to be on disk.</summary>
    public long Synced { get; private set; }

    public override long Length => _pages * PageSize;

    public void Sync()
    {
        _failure?.Throw();
        _file.Sync();
        Synced = _pages;
    }

    /// <summary>Cuts off what follows the last good page. It waits until now, so that a store that is refused stays untouched.</summary>
    public void CutTail()
    {
        if (_hasTail)
        {
            _file.Length = _pages * FrameSize;
            Sync();
            _hasTail = false;
        }
    }

    /// <summary>A checkpoint empties the log. What it copied to the data file must be on disk before that.</summary>
    public override void SetLength(long value)
    {
        if (!IsFrozen)
        {
            _failure?.Throw();
            _data.Sync();
            (_pages, _hasTail) = (value / PageSize, true);
            Synced = Math.Min(Synced, _pages);
            CutTail();
        }
    }

    protected override void ReadPage(long number, Span<byte> page)
    {
        if (_unwritten.TryGetValue(number, out var held))
        {
            held.CopyTo(page);
            return;
        }

        Span<byte> frame = stackalloc byte[FrameSize];
        (
            TryRead(number, frame)
                ? frame[..PageSize]
                : throw new InvalidDataException($"page {number} of its log fails its checksum")
        ).CopyTo(page);
    }

    // A write that fails in the middle of a commit makes LiteDB throw from a finalizer later, which ends the process.
    // So its commit goes on in memory, and the failure comes from the sync that follows.
    protected override void WritePage(long number, ReadOnlySpan<byte> page)
    {
        try
        {
            _failure?.Throw();
            WriteFrame(number, page);
        }
        catch (Exception cause)
        {
            (_failure, _unwritten[number]) = (_failure ?? ExceptionDispatchInfo.Capture(cause), page.ToArray());
        }

        _pages = Math.Max(_pages, number + 1);
    }

    private void WriteFrame(long number, ReadOnlySpan<byte> page)
    {
        CutTail();
        Span<byte> frame = stackalloc byte[FrameSize];
        page.CopyTo(frame);
        BinaryPrimitives.WriteInt64LittleEndian(frame[PageSize..], Synced);
        BinaryPrimitives.WriteUInt32LittleEndian(frame[ChecksumAt..], ChecksumOf(frame[..ChecksumAt]));
        _file.Write(frame, number * FrameSize);
    }

    private bool TryRead(long number, Span<byte> frame) =>
        _file.Read(frame, number * FrameSize) == FrameSize
        && BinaryPrimitives.ReadUInt32LittleEndian(frame[ChecksumAt..]) == ChecksumOf(frame[..ChecksumAt]);
}
