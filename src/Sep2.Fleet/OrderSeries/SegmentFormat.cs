using System.Buffers;
using System.Numerics;

namespace Sep2.Fleet;

/// <summary>
/// Packs segments for memory and for the store. Each starts with a byte of flags, followed by those of its fields that
/// differ from the segment before, as signed LEB128 differences. A revision that has come before is named by its
/// place. A day of two limits takes about 1.7 KB.
/// </summary>
internal static class SegmentFormat
{
    // The flags, the modes, ten bytes for each of 13 numbers, and two places.
    private const int MaxSegmentBytes = 134;

    // Further revisions are written out each time.
    private const int NamedRevisions = 64;

    [Flags]
    private enum Fields : byte
    {
        None = 0,

        /// <summary>The segment does not start where the one before ends.</summary>
        Start = 1,
        Duration = 2,
        Modes = 4,
        Source = 8,
        Added = 16,
        Withdrawn = 32,

        /// <summary>The segment was withdrawn. Without <see cref="Withdrawn"/>, that was by the same revision as the last.</summary>
        IsWithdrawn = 64,
    }

    public static byte[] Pack(IReadOnlyList<Segment> segments)
    {
        if (segments.Count == 0)
        {
            return [];
        }

        var buffer = ArrayPool<byte>.Shared.Rent(10 + (segments.Count * MaxSegmentBytes));
        var writer = new Writer(buffer, stackalloc Revision[NamedRevisions]);
        writer.Write(segments.Count);
        Segment last = default;
        Revision lastWithdrawn = default;
        for (var index = 0; index < segments.Count; index++)
        {
            var segment = segments[index];
            Write(ref writer, segment, last, lastWithdrawn);
            last = segment;
            lastWithdrawn = segment.Withdrawn ?? lastWithdrawn;
        }

        var packed = buffer[..writer.Length];
        ArrayPool<byte>.Shared.Return(buffer);
        return packed;
    }

    /// <param name="commit">The sequence of the commit that stored them, which stands in for 0.</param>
    public static List<Segment> Unpack(byte[] packed, long commit)
    {
        var segments = new List<Segment>(
            packed.Length == 0 ? 0 : (int)Math.Min(new Reader(packed, []).Read(), packed.Length)
        );
        AddOverlapping(segments, packed, commit, long.MinValue, long.MaxValue);
        return segments;
    }

    /// <summary>Unpacks the segments that reach into the time between two Unix seconds.</summary>
    /// <param name="areInOrder">Then those after the end need not be read.</param>
    public static void AddOverlapping(
        List<Segment> segments,
        byte[] packed,
        long commit,
        long start,
        long end,
        bool areInOrder = false
    )
    {
        Revision Committed(Revision revision) =>
            revision.Sequence == 0 ? revision with { Sequence = commit } : revision;

        var reader = new Reader(packed, stackalloc Revision[NamedRevisions]);
        Segment last = default;
        Revision lastWithdrawn = default;
        for (var left = packed.Length == 0 ? 0 : reader.Read(); left > 0 && !(areInOrder && last.End >= end); left--)
        {
            last = Read(ref reader, last, lastWithdrawn);
            lastWithdrawn = last.Withdrawn ?? lastWithdrawn;
            if (last.End > start && last.Start < end)
            {
                segments.Add(
                    last with
                    {
                        Added = Committed(last.Added),
                        Withdrawn = last.Withdrawn is null ? null : Committed(lastWithdrawn),
                    }
                );
            }
        }
    }

    private static void Write(ref Writer writer, in Segment segment, in Segment last, Revision lastWithdrawn)
    {
        var flagsAt = writer.Length;
        var fields = segment.Withdrawn is null ? Fields.None : Fields.IsWithdrawn;
        writer.WriteByte(0);
        if (segment.Start != last.End)
        {
            fields |= Fields.Start;
            writer.Write(segment.Start - last.End);
        }

        if (segment.End - segment.Start != last.End - last.Start)
        {
            fields |= Fields.Duration;
            writer.Write(segment.End - segment.Start);
        }

        if (segment.Values.Present != last.Values.Present)
        {
            fields |= Fields.Modes;
            writer.WriteByte(segment.Values.Present);
        }

        for (int rest = segment.Values.Present; rest != 0; rest &= rest - 1)
        {
            var mode = BitOperations.TrailingZeroCount(rest);
            writer.Write(segment.Values.AmountAt(mode)!.Value - (last.Values.AmountAt(mode) ?? 0));
        }

        if (segment.Source != last.Source)
        {
            fields |= Fields.Source;
            writer.Write((long)segment.Source);
        }

        if (segment.Added != last.Added)
        {
            fields |= Fields.Added;
            writer.Write(segment.Added, last.Added);
        }

        if (segment.Withdrawn is { } withdrawn && withdrawn != lastWithdrawn)
        {
            fields |= Fields.Withdrawn;
            writer.Write(withdrawn, lastWithdrawn);
        }

        writer.Overwrite(flagsAt, (byte)fields);
    }

    private static Segment Read(ref Reader reader, in Segment last, Revision lastWithdrawn)
    {
        var fields = (Fields)reader.ReadByte();
        var start = last.End + (fields.HasFlag(Fields.Start) ? reader.Read() : 0);
        var duration = fields.HasFlag(Fields.Duration) ? reader.Read() : last.End - last.Start;
        var present = fields.HasFlag(Fields.Modes) ? reader.ReadByte() : last.Values.Present;
        Span<long> places = [0, 0, 0, 0];
        for (int rest = present; rest != 0; rest &= rest - 1)
        {
            var mode = BitOperations.TrailingZeroCount(rest);
            places[mode % places.Length] = (last.Values.AmountAt(mode) ?? 0) + reader.Read();
        }

        var source = fields.HasFlag(Fields.Source) ? (ulong)reader.Read() : last.Source;
        var added = fields.HasFlag(Fields.Added) ? reader.Read(last.Added) : last.Added;
        var withdrawn = fields.HasFlag(Fields.Withdrawn) ? reader.Read(lastWithdrawn) : lastWithdrawn;
        return new(start, start + duration, SegmentValues.Of(present, places), source)
        {
            Added = added,
            Withdrawn = fields.HasFlag(Fields.IsWithdrawn) ? withdrawn : null,
        };
    }

    private ref struct Writer(Span<byte> buffer, Span<Revision> named)
    {
        private readonly Span<Revision> _named = named;
        private int _namedCount;
        private readonly Span<byte> _buffer = buffer;

        public int Length { get; private set; }

        public void WriteByte(byte value) => _buffer[Length++] = value;

        public readonly void Overwrite(int position, byte value) => _buffer[position] = value;

        public void Write(long value)
        {
            var zigzag = (ulong)((value << 1) ^ (value >> 63));
            for (; zigzag >= 0x80; zigzag >>= 7)
            {
                WriteByte((byte)(zigzag | 0x80));
            }

            WriteByte((byte)zigzag);
        }

        /// <summary>Its place among the named ones, counted from 1, or 0 and then the revision itself.</summary>
        public void Write(Revision revision, Revision last)
        {
            var place = _named[.._namedCount].IndexOf(revision) + 1;
            WriteByte((byte)place);
            if (place > 0)
            {
                return;
            }

            if (_namedCount < _named.Length)
            {
                _named[_namedCount++] = revision;
            }

            Write(revision.Sequence - last.Sequence);
            Write(revision.Second - last.Second);
            Write(revision.CreationTime - revision.Second);
        }
    }

    private ref struct Reader(ReadOnlySpan<byte> packed, Span<Revision> named)
    {
        private readonly Span<Revision> _named = named;
        private int _namedCount;
        private readonly ReadOnlySpan<byte> _packed = packed;
        private int _position;

        public byte ReadByte() =>
            _position < _packed.Length
                ? _packed[_position++]
                : throw new InvalidDataException("A stored series ends too early.");

        public long Read()
        {
            var zigzag = 0UL;
            for (var shift = 0; ; shift += 7)
            {
                var next = ReadByte();
                zigzag |= (ulong)(next & 0x7F) << shift;
                if (next < 0x80)
                {
                    return (long)(zigzag >> 1) ^ -(long)(zigzag & 1);
                }
            }
        }

        public Revision Read(Revision last)
        {
            if (ReadByte() is > 0 and var place)
            {
                return place <= _namedCount
                    ? _named[place - 1]
                    : throw new InvalidDataException("A stored series names a revision that it lacks.");
            }

            var sequence = last.Sequence + Read();
            var second = last.Second + Read();
            var revision = new Revision(sequence, second, second + Read());
            if (_namedCount < _named.Length)
            {
                _named[_namedCount++] = revision;
            }

            return revision;
        }
    }
}
