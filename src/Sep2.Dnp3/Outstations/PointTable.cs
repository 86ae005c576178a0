namespace Sep2.Dnp3;

/// <summary>How a point is reported unless the master asks otherwise.</summary>
internal sealed record PointFormats(int Class, ObjectFormat Static, ObjectFormat Event);

/// <summary>An outstation's points and their present values, in the order of type and index.</summary>
internal sealed class PointTable
{
    private readonly int[] _keys;

    /// <exception cref="ArgumentException">A point is wrong, or is there twice.</exception>
    public PointTable(IReadOnlyCollection<PointDefinition> points)
    {
        var frozen = points
            .Where(point => point.Type == PointType.Counter)
            .Select(counter => new PointDefinition(PointType.FrozenCounter, counter.Index) { Class = counter.Class });
        var all = points.Concat(frozen).OrderBy(point => KeyOf(point.Type, point.Index)).ToList();
        _keys = [.. all.Select(point => KeyOf(point.Type, point.Index))];
        var fault =
            _keys.Distinct().Count() < _keys.Length
                ? "Two points have the same type and index."
                : all.Select(point => point.Fault()).OfType<string>().FirstOrDefault();
        if (fault is not null)
        {
            throw new ArgumentException(fault, nameof(points));
        }

        Formats = [.. all.Select(point => new PointFormats(point.Class, point.StaticFormat!, point.EventFormat!))];
        Values = [.. all.Select(point => new PointValue(point.Type, point.Index, 0, PointQuality.Restart))];
    }

    public PointFormats[] Formats { get; }

    public PointValue[] Values { get; }

    /// <returns>The point's place in the table, which is negative if there is no such point.</returns>
    public int PlaceOf(PointType type, ushort index) => Array.BinarySearch(_keys, KeyOf(type, index));

    /// <summary>The places of the type's points that have an index in the range. The end is not one of them.</summary>
    public (int Start, int End) PlacesOf(PointType type, int firstIndex = 0, int count = ushort.MaxValue + 1) =>
        (FirstFrom(KeyOf(type, firstIndex)), FirstFrom(KeyOf(type, firstIndex + count)));

    private static int KeyOf(PointType type, int index) => ((int)type << 16) + index;

    private int FirstFrom(int key) => Array.BinarySearch(_keys, key) is var place && place < 0 ? ~place : place;
}
