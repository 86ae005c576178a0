using System.Text;

namespace Sep2.SunSpec;

/// <summary>
/// The registers of one known model, header included. A point in a group is named like <c>Crv[2].Pt[1].V</c>.
/// The length that the device states is trusted: a point beyond it is absent.
/// </summary>
internal sealed class ModelBlock(int id, int address, ushort[] words)
{
    private readonly PointGroup _model = ModelCatalog.Models[id];

    public int Id => id;

    public int Address => address;

    public ushort[] Words => words;

    /// <summary>Every point that fits the model's length, in register order.</summary>
    public IEnumerable<Point> Points => Walk(_model, "", 0).TakeWhile(point => point.End <= words.Length);

    /// <summary>The scaled value. Null if the point or its scale factor is missing or not implemented.</summary>
    public double? this[string? name] => name is not null && Find(name) is { } point ? ValueOf(point) : null;

    public Point? Find(string name) =>
        name.Contains('.', StringComparison.Ordinal) ? Points.FirstOrDefault(point => point.Name == name)
        : _model.Points.GetValueOrDefault(name) is { } point && point.End <= words.Length ? point
        : null;

    public Span<ushort> WordsOf(Point point) => words.AsSpan(point.Offset, point.Type.Size);

    public double? ValueOf(Point point)
    {
        if (point.Type.IsText || point.Type.IsAbsent(WordsOf(point)) || ExponentOf(point) is not { } exponent)
        {
            return null;
        }

        var raw = point.Type.Decode(WordsOf(point));
        return exponent < 0 ? raw / Math.Pow(10, -exponent) : raw * Math.Pow(10, exponent);
    }

    public string? TextOf(string name) =>
        Find(name) is { Type.IsText: true } point
        && Encoding.UTF8.GetString(Frame.Octets(WordsOf(point))).Split('\0')[0].Trim() is { Length: > 0 } text
            ? text
            : null;

    /// <summary>SunSpec allows scale factors from -10 to 10.</summary>
    public double? ExponentOf(Point point) =>
        point.ScaleFactor is null ? 0
        : this[point.ScaleFactor] is >= -10 and <= 10 and var exponent ? exponent
        : null;

    /// <summary>Null if the point cannot carry the value, or it would read as "not implemented".</summary>
    public ushort[]? Encode(Point point, double value) =>
        ExponentOf(point) is { } exponent
        && point.Type.Encode(value * Math.Pow(10, -exponent)) is { } encoded
        && !point.Type.IsAbsent(encoded)
            ? encoded
            : null;

    /// <summary>Stores a value in a served model. One that does not fit becomes "not implemented", never another number.</summary>
    public void Set(string? name, double? value)
    {
        if (name is not null && Find(name) is { } point)
        {
            ((value is { } number ? Encode(point, number) : null) ?? point.Type.AbsentWords).CopyTo(WordsOf(point));
        }
    }

    public void SetText(string name, string? text)
    {
        var point = Find(name)!;
        var octets = new byte[point.Type.Size * 2];
        if (!Encoding.UTF8.TryGetBytes(text, octets, out _))
        {
            throw new ArgumentException($"The text of {name} is longer than {octets.Length} octets.", nameof(text));
        }

        Frame.Words(octets).CopyTo(WordsOf(point));
    }

    // Lazy, so that the counts a device states cannot lead beyond the model's length.
    private IEnumerable<Point> Walk(PointGroup group, string prefix, int start)
    {
        foreach (var point in group.Points.Values)
        {
            yield return start == 0 ? point : point with { Name = prefix + point.Name, Offset = start + point.Offset };
        }

        var next = start + group.Size;
        foreach (var child in group.Groups)
        {
            var count = child.Count switch
            {
                "1" => 1,
                "*" => int.MaxValue,
                var name => this[name] ?? 0,
            };
            for (var index = 1; index <= count; index++)
            {
                foreach (
                    var point in Walk(
                        child,
                        child.Count == "1" ? $"{prefix}{child.Name}." : $"{prefix}{child.Name}[{index}].",
                        next
                    )
                )
                {
                    next = point.End;
                    yield return point;
                }
            }
        }
    }
}
