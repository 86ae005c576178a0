using System.Globalization;

namespace Sep2.SunSpec;

/// <summary>The models that we know, read from <c>models.txt</c>.</summary>
internal static class ModelCatalog
{
    /// <summary>The identifier and the length that start every model.</summary>
    public const int HeaderSize = 2;
    public const ushort EndId = 0xFFFF;

    /// <summary>"SunS", which starts a map.</summary>
    public static ReadOnlySpan<ushort> Marker => [0x5375, 0x6E53];

    public static IReadOnlyDictionary<int, PointGroup> Models { get; } = Load();

    private static Dictionary<int, PointGroup> Load()
    {
        Dictionary<int, PointGroup> models = [];
        Stack<PointGroup> open = [];
        using var reader = new StreamReader(typeof(ModelCatalog).Assembly.GetManifestResourceStream("models.txt")!);
        while (reader.ReadLine() is { } line)
        {
            switch (line.Split(' ', StringSplitOptions.RemoveEmptyEntries))
            {
                case ["model", ..]:
                    var parts = line["model ".Length..].Split(": ");
                    open = new([new PointGroup(parts[1], "1") { Size = HeaderSize }]);
                    Array.ForEach(parts[0].Split(' '), id =>
                        models.Add(int.Parse(id, CultureInfo.InvariantCulture), open.Peek())
                    );
                    break;
                case ["group", var name, var count]:
                    open.Peek().Groups.Add(new(name, count));
                    open.Push(open.Peek().Groups[^1]);
                    break;
                case ["end"]:
                    open.Pop();
                    break;
                case [("r" or "rw") and var access, var type, var scale, var unit, .. var names]:
                    var group = open.Peek();
                    foreach (var name in names)
                    {
                        group.Points.Add(
                            name,
                            new(
                                name,
                                group.Size,
                                PointType.Of(type),
                                scale == "-" ? null : scale,
                                unit == "-" ? null : unit,
                                access == "rw"
                            )
                        );
                        group.Size += group.Points[name].Type.Size;
                    }

                    break;
            }
        }

        return models;
    }
}

/// <summary>A model, or a group within one: its own points, and then its groups.</summary>
internal sealed record PointGroup(string Name, string Count)
{
    public OrderedDictionary<string, Point> Points { get; } = [];

    public List<PointGroup> Groups { get; } = [];

    /// <summary>The registers before its first group.</summary>
    public int Size { get; set; }
}

internal sealed record Point(string Name, int Offset, PointType Type, string? ScaleFactor, string? Unit, bool Writable)
{
    public int End => Offset + Type.Size;
}
