using System.Text;
using System.Text.Json.Nodes;

namespace Sep2.SunSpec.Tests;

/// <summary>
/// One unit's registers from 40000, laid out by SunSpec's own model files and without any of the product's code.
/// A point is named like <c>705.Crv[1].VRef</c>, and its value is the number in its registers, without the scale factor.
/// </summary>
internal sealed class FieldDevice
{
    public const int Base = 40000;

    private readonly List<ushort> _words = [0x5375, 0x6E53, 0xFFFF, 0];
    private readonly List<(string Name, int Offset, int Size, string Type)> _points = [];
    private readonly List<string> _writes = [];

    /// <summary>Given a write's function, it returns the exception code to answer with, or 0.</summary>
    public Func<int, int> RefusesWrite { get; set; } = _ => 0;

    /// <summary>The points that keep reading as they did, whatever is written.</summary>
    public HashSet<string> WriteOnly { get; } = [];

    /// <summary>Every point that was written, as its name and value.</summary>
    public List<string> Writes
    {
        get
        {
            lock (_words)
            {
                return [.. _writes];
            }
        }
    }

    public long this[string name]
    {
        get
        {
            var (_, offset, size, type) = _points.First(point => point.Name == name);
            lock (_words)
            {
                return NumberOf(type, _words.GetRange(offset, size));
            }
        }
        set => Set(_points.First(point => point.Name == name), value);
    }

    public static JsonNode ModelFile(int id) =>
        JsonNode.Parse(File.ReadAllText(Repository.ReferenceData($"iec/sunspec/models/model_{id}.json")))!["group"]!;

    public static FieldDevice OfDump(string name)
    {
        var dump = JsonNode.Parse(
            File.ReadAllText(Repository.ReferenceData($"iec/sunspec/devices/{name}.registers.json"))
        )!;
        var words = dump["registers"]!
            .AsArray()
            .SelectMany(line => $"{line}".Split(' '))
            .Select(word => Convert.ToUInt16(word, 16))
            .ToList();
        var device = new FieldDevice();
        for (var at = 2; words[at] != 0xFFFF; at += 2 + words[at + 1])
        {
            device.AddRegisters(words[at], [.. words.GetRange(at + 2, words[at + 1])]);
        }

        return device;
    }

    /// <summary>Adds a model 1.</summary>
    public FieldDevice Named(string manufacturer, string option = "")
    {
        var text = Encoding.ASCII.GetBytes((manufacturer.PadRight(64, '\0') + option).PadRight(132, '\0'));
        return AddRegisters(1, [.. text.Chunk(2).Select(pair => (ushort)((pair[0] << 8) | pair[1]))]);
    }

    /// <summary>Adds a model in which all is "not implemented" but the values given. Its scale factors are 0, and each group occurs once.</summary>
    public FieldDevice With(int id, params (string Name, long Value)[] values)
    {
        var points = PointsOf(ModelFile(id), "", _ => 1).Skip(2).ToList();
        var first = _points.Count;
        AddRegisters(id, [.. points.SelectMany(point => AbsentWords(point.Definition))], _ => 1);
        foreach (var (name, value) in values)
        {
            Set(_points.Skip(first).First(point => point.Name == $"{id}.{name}"), value);
        }

        return this;
    }

    public FieldDevice AddRegisters(int id, ushort[] body, Func<string, long>? countOf = null)
    {
        var (offset, end) = (_words.Count - 2, _words.Count + body.Length);
        _words.InsertRange(offset, [(ushort)id, (ushort)body.Length, .. body]);
        if (File.Exists(Repository.ReferenceData($"iec/sunspec/models/model_{id}.json")))
        {
            foreach (
                var (name, definition) in PointsOf(ModelFile(id), $"{id}.", countOf ?? (count => this[$"{id}.{count}"]))
                    .TakeWhile(_ => offset < end)
            )
            {
                _points.Add((name, offset, (int)definition["size"]!, $"{definition["type"]}"));
                offset += (int)definition["size"]!;
            }
        }

        return this;
    }

    /// <param name="countOf">How often a group occurs, by the point that says so.</param>
    public static IEnumerable<(string Name, JsonNode Definition)> PointsOf(
        JsonNode group,
        string prefix,
        Func<string, long> countOf
    )
    {
        var own = (group["points"]?.AsArray() ?? []).Select(point => (prefix + point!["name"], point));
        return own.Concat(
            (group["groups"]?.AsArray() ?? []).SelectMany(child =>
                $"{child!["count"]}" is { Length: > 0 } count
                    ? Enumerable
                        .Range(1, count == "0" ? 1 : (int)countOf(count))
                        .SelectMany(index => PointsOf(child, $"{prefix}{child["name"]}[{index}].", countOf))
                    : PointsOf(child, $"{prefix}{child["name"]}.", countOf)
            )
        );
    }

    /// <summary>Null outside the map.</summary>
    public ushort[]? Read(int address, int count)
    {
        lock (_words)
        {
            return address >= Base && address - Base + count <= _words.Count
                ? [.. _words.GetRange(address - Base, count)]
                : null;
        }
    }

    /// <summary>Changes registers as the device itself would, counted from a point.</summary>
    public void Overwrite(string from, params ushort[] words) =>
        Store(_points.First(point => point.Name == from).Offset, words);

    public void Write(int address, ushort[] words)
    {
        lock (_words)
        {
            var start = address - Base;
            foreach (
                var (name, offset, size, type) in _points.Where(point =>
                    point.Offset >= start && point.Offset < start + words.Length
                )
            )
            {
                var written = words[(offset - start)..(offset - start + size)];
                _writes.Add($"{name}={NumberOf(type, [.. written])}");
                Store(offset, WriteOnly.Contains(name) ? [] : written);
                if (name.EndsWith("Req", StringComparison.Ordinal))
                {
                    Adopt(name, written[0]);
                }
            }
        }
    }

    private static long NumberOf(string type, List<ushort> words)
    {
        var bits = words.Aggregate(0L, (sum, word) => (sum << 16) | word);
        return type switch
        {
            "int16" or "sunssf" => (short)bits,
            "int32" => (int)bits,
            _ => bits,
        };
    }

    private static IEnumerable<ushort> AbsentWords(JsonNode point) =>
        Enumerable
            .Range(0, (int)point["size"]!)
            .Select(index =>
                (ushort)(
                    $"{point["type"]}" switch
                    {
                        "sunssf" or "string" or "acc32" or "acc64" => 0,
                        "int16" or "int32" or "pad" => index == 0 ? 0x8000 : 0,
                        "float32" => index == 0 ? 0x7FC0 : 0,
                        _ => 0xFFFF,
                    }
                )
            );

    // The request is AdptCrvReq or AdptCtlReq, for the group Crv or Ctl.
    private void Adopt(string request, int slot)
    {
        var group = $"{request[..4]}{request[8..11]}";
        foreach (
            var point in _points.Where(point =>
                point.Name.StartsWith($"{group}[{slot}].", StringComparison.Ordinal)
                && !point.Name.EndsWith("ReadOnly", StringComparison.Ordinal)
            )
        )
        {
            this[$"{group}[1]{point.Name[(group.Length + 3)..]}"] = this[point.Name];
        }

        (this[request], this[request[..^3] + "Rslt"]) = (0, 1);
    }

    private void Set((string Name, int Offset, int Size, string Type) point, long value)
    {
        var bits = point.Type == "float32" ? BitConverter.SingleToUInt32Bits(value) : value;
        Store(
            point.Offset,
            [.. Enumerable.Range(1, point.Size).Select(index => (ushort)(bits >> ((point.Size - index) * 16)))]
        );
    }

    private void Store(int offset, ushort[] words)
    {
        lock (_words)
        {
            for (var index = 0; index < words.Length; index++)
            {
                _words[offset + index] = words[index];
            }
        }
    }
}
