using System.Text.Json;
using System.Text.Json.Serialization;

namespace Sep2.SunSpec;

/// <summary>Describes a Modbus device that is not SunSpec. docs/reference/sunspec.md has the file's format.</summary>
public sealed class RegisterMap
{
    internal const string RevertSeconds = "revertSeconds";
    private const int MaxFileSize = 1 << 20;

    private static readonly JsonSerializerOptions Format = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
        UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
        ReadCommentHandling = JsonCommentHandling.Skip,
        AllowTrailingCommas = true,
        AllowDuplicateProperties = false,
        RespectNullableAnnotations = true,
        Converters = { new JsonStringEnumConverter(allowIntegerValues: false) },
    };

    private RegisterMap(MapFile file) =>
        (Nameplate, Ratings, Points) = (new(file.Manufacturer, file.Model), file.Ratings ?? new(), file.Points);

    public Nameplate Nameplate { get; }

    public DerRatings Ratings { get; }

    internal static IReadOnlyDictionary<DerMode, string> ControlNames { get; } =
        new Dictionary<DerMode, string>
        {
            [DerMode.Connect] = "connect",
            [DerMode.MaxLimW] = "maxLimWPct",
            [DerMode.TargetW] = "targetW",
            [DerMode.TargetVar] = "targetVar",
        };

    internal static IReadOnlyList<string> ReadingNames { get; } =
    ["w", "var", "va", "pf", "hz", "v", "a", "exportedWh", "importedWh", "soc", "connected"];

    internal IReadOnlyDictionary<string, MappedPoint> Points { get; }

    /// <exception cref="InvalidDataException">The file is no register map. The message names each fault.</exception>
    public static RegisterMap Load(string path) =>
        new FileInfo(path).Length > MaxFileSize
            ? throw new InvalidDataException("The register map is larger than 1 MiB.")
        : File.ReadAllText(path) is var text && text.Contains('\uFFFD', StringComparison.Ordinal)
            ? throw new InvalidDataException("The register map is not UTF-8; save it as that.")
        : Parse(text);

    /// <inheritdoc cref="Load"/>
    public static RegisterMap Parse(string json)
    {
        MapFile? file;
        try
        {
            file = JsonSerializer.Deserialize<MapFile>(json, Format);
        }
        catch (JsonException error)
        {
            throw new InvalidDataException(
                $"The register map cannot be read at line {error.LineNumber + 1}, {error.Path}: {error.Message.Split(" Path: ")[0]}",
                error
            );
        }

        var faults = file is not { Points.Count: > 0 }
            ? ["it has no points"]
            : file.Points.SelectMany(entry => FaultsOf(entry.Key, entry.Value)).ToList();
        faults.AddRange(faults.Count == 0 ? Overlaps(file!.Points) : []);
        return faults.Count == 0
            ? new(file!)
            : throw new InvalidDataException($"The register map is not valid: {string.Join("; ", faults)}.");
    }

    /// <summary>What a mode's register holds while the mode is released, where there is no enable register.</summary>
    internal static double Neutral(DerMode mode) => mode == DerMode.MaxLimW ? 100 : 0;

    /// <param name="valueOf">The value of a point by its name; null for a point that the map lacks.</param>
    /// <param name="isEnabled">Whether an enable register is set.</param>
    internal DerControls ControlsOf(Func<string, double?> valueOf, Func<int, bool> isEnabled)
    {
        double? Number(DerMode mode) =>
            Points.GetValueOrDefault(ControlNames[mode])?.EnableAddress is { } enable && !isEnabled(enable)
                ? null
                : valueOf(ControlNames[mode]);
        return new()
        {
            Connect = Points.GetValueOrDefault("connect")?.StateOf(valueOf("connect")),
            MaxLimWPct = Number(DerMode.MaxLimW),
            TargetW = Number(DerMode.TargetW),
            TargetVar = Number(DerMode.TargetVar),
        };
    }

    private static IEnumerable<string> FaultsOf(string name, MappedPoint? point)
    {
        string[] known = [.. ReadingNames, .. ControlNames.Values, RevertSeconds];
        return !known.Contains(name)
            ? [$"'{name}' is none of the points {string.Join(", ", known)}"]
            : (point?.Faults(written: !ReadingNames.Contains(name)) ?? ["it is empty"]).Select(fault =>
                $"{name}: {fault}"
            );
    }

    // Writing one of two points that share a register would command the other.
    private static IEnumerable<string> Overlaps(Dictionary<string, MappedPoint> points) =>
        points
            .Where(entry => !ReadingNames.Contains(entry.Key))
            .SelectMany(entry =>
                Enumerable
                    .Range(entry.Value.Address, entry.Value.Size)
                    .Concat(entry.Value.EnableAddress is { } enable ? [enable] : [])
                    .Select(address => (entry.Key, address))
            )
            .GroupBy(register => register.address, register => register.Key)
            .Where(users => users.Count() > 1)
            .Select(users => $"{string.Join(" and ", users)} share register {users.Key}");

    private sealed record MapFile(
        string? Manufacturer,
        string? Model,
        DerRatings? Ratings,
        Dictionary<string, MappedPoint> Points
    );
}
