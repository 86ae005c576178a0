namespace Sep2.Iec61850;

public sealed record MmsMember(string Name, MmsType Type);

/// <summary>The type of a variable. Its simple values are its leaves, numbered depth first.</summary>
public sealed class MmsType
{
    internal const int MaxLeaves = 2_000_000;

    private readonly MmsMember[] _members = [];
    private readonly int[] _offsets = [];
    private Dictionary<string, int>? _positions;

    internal MmsType(MmsKind kind, int size = 0) => (Kind, Size, LeafCount) = (kind, size, 1);

    internal MmsType(MmsType element, int count)
        : this(MmsKind.Array, count) =>
        (Element, LeafCount) = (element, Bounded((long)Math.Max(1, element.LeafCount) * count));

    internal MmsType(IEnumerable<MmsMember> members)
        : this(MmsKind.Structure)
    {
        _members = [.. members];
        _offsets = new int[_members.Length];
        LeafCount = 0;
        for (var i = 0; i < _members.Length; i++)
        {
            _offsets[i] = LeafCount;
            LeafCount = Bounded((long)LeafCount + Math.Max(1, _members[i].Type.LeafCount));
        }
    }

    public MmsKind Kind { get; }

    public IReadOnlyList<MmsMember> Members => _members;

    /// <summary>True where the type was too large for one PDU and was pieced together, so that the order of its members is unknown.</summary>
    internal bool IsPieced { get; init; }

    /// <summary>Bits of a number or bit string, octets of a string, or elements of an array. Negative means "up to".</summary>
    internal int Size { get; }

    internal MmsType? Element { get; }

    internal int LeafCount { get; }

    /// <summary>What only SCL tells about a leaf.</summary>
    internal LeafTraits? Traits { get; init; }

    internal MmsValue Zero =>
        Kind switch
        {
            MmsKind.FloatingPoint => Size > 32 ? MmsValue.Float64(0) : MmsValue.Float32(0),
            MmsKind.BitString => MmsValue.Bits(Math.Abs(Size), 0),
            MmsKind.OctetString => MmsValue.Of(new byte[Math.Max(0, Size)]),
            MmsKind.VisibleString or MmsKind.UnicodeString => new(Kind, 0, ""),
            _ => new(Kind, 0),
        };

    /// <summary>Reads a simple value as a person or an SCL file writes it.</summary>
    /// <exception cref="FormatException">The text is no value of this type.</exception>
    public MmsValue Parse(string text) => ValueText.Parse(this, text);

    /// <summary>Each simple part of a value, with its path below this type, such as <c>$mag$f</c> or <c>(3)</c>.</summary>
    public IEnumerable<(string Path, MmsValue Value)> Flatten(MmsValue value) =>
        value.Kind switch
        {
            MmsKind.Structure or MmsKind.Array => value.Items.SelectMany(
                (item, i) =>
                {
                    var named = value.Kind == MmsKind.Structure && !IsPieced && value.Items.Count == _members.Length;
                    var (step, type) = named
                        ? ($"${_members[i].Name}", _members[i].Type)
                        : ($"({i})", Element ?? new(MmsKind.Failure));
                    return type.Flatten(item).Select(leaf => (step + leaf.Path, leaf.Value));
                }
            ),
            _ => [("", value)],
        };

    public override string ToString() =>
        Kind switch
        {
            MmsKind.Array => $"{Element}[{Size}]",
            MmsKind.Failure => "Unsupported",
            _ => Size == 0 ? $"{Kind}" : $"{Kind}({Math.Abs(Size)})",
        };

    internal int PositionOf(ReadOnlySpan<char> member)
    {
        if (_members.Length > 8)
        {
            _positions ??= _members
                .Index()
                .DistinctBy(m => m.Item.Name)
                .ToDictionary(m => m.Item.Name, m => m.Index, StringComparer.Ordinal);
            return _positions.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(member, out var position)
                ? position
                : -1;
        }

        for (var i = 0; i < _members.Length; i++)
        {
            if (member.SequenceEqual(_members[i].Name))
            {
                return i;
            }
        }

        return -1;
    }

    internal int OffsetOf(int position) =>
        Element is null ? _offsets[position] : position * Math.Max(1, Element.LeafCount);

    /// <summary>The part of a value at a path such as <c>mag$f</c>; null if either lacks it.</summary>
    internal MmsValue? Pick(MmsValue value, string path)
    {
        var type = this;
        for (var rest = path.AsSpan().TrimStart('$'); !rest.IsEmpty; )
        {
            var end = rest.IndexOf('$');
            var position = type.PositionOf(end < 0 ? rest : rest[..end]);
            if (
                position < 0
                || type.IsPieced
                || value.Content is not MmsValue[] items
                || items.Length != type._members.Length
            )
            {
                return null;
            }

            (type, value) = (type._members[position].Type, items[position]);
            rest = end < 0 ? [] : rest[(end + 1)..];
        }

        return value;
    }

    /// <summary>Why the value cannot be written to a variable of this type, or null if it can.</summary>
    internal DataAccessError? Check(MmsValue value)
    {
        if (
            value.Kind != Kind
            || Kind == MmsKind.Failure
            || value.Items.Count != (Element is null ? _members.Length : Size)
        )
        {
            return DataAccessError.TypeInconsistent;
        }

        var fits = Kind switch
        {
            MmsKind.SignedInteger => Size is <= 0 or >= 64 || value.Raw >> (Size - 1) is 0 or -1,
            MmsKind.UnsignedInteger => value.Raw >= 0 && (Size is <= 0 or >= 64 || value.Raw >> Size == 0),
            MmsKind.FloatingPoint => Size > 32
                ? double.IsFinite(value.Number!.Value)
                : float.IsFinite((float)value.Number!),
            MmsKind.BitString => value.Raw <= (Math.Abs(Size) + 7) / 8 * 8,
            MmsKind.OctetString => Size > 0 ? value.Octets.Length == Size : value.Octets.Length <= -Size,
            MmsKind.VisibleString or MmsKind.UnicodeString => value.Text.Length <= Math.Abs(Size),
            _ => true,
        };
        DataAccessError? error = fits ? null : DataAccessError.ObjectValueInvalid;
        for (var i = 0; error is null && i < value.Items.Count; i++)
        {
            error = (Element ?? _members[i].Type).Check(value.Items[i]);
        }

        return error;
    }

    /// <summary>A number as a value of this type, which may be out of its range.</summary>
    internal MmsValue FromNumber(double number) =>
        Kind switch
        {
            MmsKind.Boolean => MmsValue.Of(number != 0),
            MmsKind.FloatingPoint => Size > 32 ? MmsValue.Float64(number) : MmsValue.Float32(number),
            MmsKind.UnsignedInteger => MmsValue.Unsigned((long)Math.Round(number)),
            _ => MmsValue.Signed((long)Math.Round(number)),
        };

    private static int Bounded(long leaves) =>
        leaves is >= 0 and <= MaxLeaves
            ? (int)leaves
            : throw new MalformedException($"a type has more than {MaxLeaves} values");
}

internal sealed record LeafTraits(
    Triggers Triggers,
    IReadOnlyDictionary<string, int>? Enumeration,
    MmsValue? Initial = null
);
