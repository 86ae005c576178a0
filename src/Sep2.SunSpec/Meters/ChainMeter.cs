namespace Sep2.SunSpec;

/// <summary>The meter that counts as the site's, among those in one unit's chain.</summary>
internal sealed class ChainMeter(
    ModelReader reader,
    ModelInfo model,
    int sign,
    IReadOnlyList<Quirk> quirks,
    DeviceNotes notes
)
{
    private ModelBlock? _last;

    /// <summary>A setting names it, or it has measured before. Some devices list a meter that nobody has wired.</summary>
    private bool IsExpected { get; set; }

    /// <summary>Those of its own model 1, and of the unit's.</summary>
    public IReadOnlyList<Quirk> Quirks => quirks;

    /// <summary>Null if the chain has no meter that could be the site's, or none at the index that is given.</summary>
    public static async Task<ChainMeter?> ChooseAsync(
        ModelReader reader,
        ModelChain chain,
        SunSpecOptions options,
        DeviceNotes notes,
        CancellationToken cancel
    )
    {
        var meters = await ListAsync(reader, chain, cancel).ConfigureAwait(false);
        var chosen = options.MeterIndex is { } index ? meters.ElementAtOrDefault(index) : Choose(meters, notes);
        if (chosen is null)
        {
            return null;
        }

        var positiveIsExport = options.MeterPositiveIsExport
            ?? chosen.Quirks.Any(quirk => quirk.MeterPositiveIsExport == true);
        return new(reader, chosen.Model, positiveIsExport ? 1 : -1, chosen.Quirks, notes)
        {
            IsExpected = options.MeterIndex is not null || options.MeterUnit is not null,
        };
    }

    /// <summary>Says why <see cref="ChooseAsync"/> found no meter.</summary>
    public static string WhyNone(byte unit, ModelChain chain, SunSpecOptions options) =>
        options.MeterIndex is { } index
            ? $"Unit {unit} has no meter with the index {index}: its chain has {chain.Models.Count(model => ModelSet.IsMeter(model.Id))}, counted from 0."
            : $"Unit {unit} has no meter for the site.";

    public async Task<MeterReading> ReadAsync(CancellationToken cancel)
    {
        _last = await reader.ReadAsync(model, _last, cancel).ConfigureAwait(false);
        notes.Inspect(_last);
        if (MeasurementPoints.IsAllZero(_last))
        {
            var fault = $"The meter's model {model.Id} holds nothing but zeros, so the site is not measured.";
            notes.Add(fault);
            return new(null, IsExpected ? fault : null);
        }

        IsExpected = true;

        var measured = MeasurementPoints.Read(_last, sign, notes);
        return new(measured, measured.W is null ? $"The meter's model {model.Id} shows no real power." : null);
    }

    private static Candidate? Choose(List<Candidate> meters, DeviceNotes notes)
    {
        var chosen = meters.Find(meter => meter.IsAtGrid == true) ?? meters.Find(meter => meter.IsAtGrid is null);
        if (chosen is null && meters.Count > 0)
        {
            notes.Add(
                "No meter in the chain says that it is at the grid, so the site is not measured. The meter index chooses one."
            );
        }
        else if (chosen is not null && meters.Count > 1)
        {
            var why = chosen.IsAtGrid == true ? "it says that it is at the grid" : "none says that it is at the grid";
            notes.Add(
                $"The chain has {meters.Count} meters. The one with the index {meters.IndexOf(chosen)} counts as the site's: {why}. The meter index chooses another."
            );
        }

        return chosen;
    }

    // A meter is described by the last model 1 before it, and counts as the unit that relays it does.
    private static async Task<List<Candidate>> ListAsync(ModelReader reader, ModelChain chain, CancellationToken cancel)
    {
        List<Candidate> meters = [];
        List<List<Quirk>> commons = [];
        var lastMeter = chain.Models.LastOrDefault(model => ModelSet.IsMeter(model.Id));
        foreach (var model in chain.Models.Where(model => model.Address <= lastMeter?.Address))
        {
            if (model.Id == 1)
            {
                commons.Add(Quirk.Of(await reader.ReadAsync(model, null, cancel).ConfigureAwait(false)));
            }
            else if (ModelSet.IsMeter(model.Id))
            {
                var own = commons.LastOrDefault() ?? [];
                var isAtGrid = own.Select(quirk => quirk.MeterIsAtGrid).FirstOrDefault(said => said is not null);
                meters.Add(new(model, isAtGrid, [.. own.Union(commons.FirstOrDefault() ?? [])]));
            }
        }

        return meters;
    }

    private sealed record Candidate(ModelInfo Model, bool? IsAtGrid, List<Quirk> Quirks);
}

/// <param name="Fault">Why the site's real power is missing.</param>
internal sealed record MeterReading(Measurements? Values, string? Fault);
