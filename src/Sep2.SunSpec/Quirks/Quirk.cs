using System.Text.Json;
using System.Text.Json.Serialization;

namespace Sep2.SunSpec;

/// <summary>How some devices depart from SunSpec, as <c>quirks.json</c> lists it. They are known by their model 1.</summary>
/// <param name="Source">Where it is reported.</param>
public sealed record Quirk(string Description, string Source)
{
    private static readonly JsonSerializerOptions Format = new(JsonSerializerDefaults.Web)
    {
        UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
        RespectRequiredConstructorParameters = true,
    };

    /// <summary>The first words of <c>Mn</c>, in any case. Null matches all.</summary>
    public string? Manufacturer { get; init; }

    /// <summary>Text within <c>Opt</c>, in any case. Null matches all.</summary>
    public string? Option { get; init; }

    public bool? MeterPositiveIsExport { get; init; }

    /// <summary>Whether the meter that follows this model 1 measures the whole site.</summary>
    public bool? MeterIsAtGrid { get; init; }

    /// <summary>Function 6 is tried before function 16.</summary>
    public bool? WritesSingleRegisters { get; init; }

    /// <summary>An enable that is on is not written again, even to restart a timer.</summary>
    public bool? EnableIsWrittenOnce { get; init; }

    /// <summary>The enable is written again after any change of the mode's other points.</summary>
    public bool? EnableAppliesValues { get; init; }

    internal static IReadOnlyList<Quirk> All { get; } = Load();

    /// <param name="common">A model 1.</param>
    internal static List<Quirk> Of(ModelBlock? common) =>
        [.. All.Where(quirk => common is not null && quirk.Matches(common))];

    private static Quirk[] Load()
    {
        using var file = typeof(Quirk).Assembly.GetManifestResourceStream("quirks.json")!;
        return JsonSerializer.Deserialize<Quirk[]>(file, Format)!;
    }

    private bool Matches(ModelBlock common)
    {
        var (maker, option) = (common.TextOf("Mn") ?? "", common.TextOf("Opt") ?? "");

        // "SMA" is the maker of "SMA Solar Technology", and not of "Smart Power".
        var isMaker =
            Manufacturer is null
            || (
                maker.StartsWith(Manufacturer, StringComparison.OrdinalIgnoreCase)
                && !char.IsLetter(maker.ElementAtOrDefault(Manufacturer.Length))
            );
        return isMaker && option.Contains(Option ?? "", StringComparison.OrdinalIgnoreCase);
    }
}
