namespace Sep2.Admin;

/// <summary>New prices for the components of one name, as a series or as a pattern.</summary>
internal record PricesBody
{
    public static readonly Id<PriceComponent> MainComponent = Fleet.Id.Parse<PriceComponent>("main");

    /// <summary>Components of different names add up.</summary>
    public Id<PriceComponent>? Component { get; init; }

    public DateTimeOffset? Start { get; init; }

    public long? IntervalSeconds { get; init; }

    public PriceListJson? ImportPrices { get; init; }

    public PriceListJson? ExportPrices { get; init; }

    /// <summary>The charge for a day, in each interval.</summary>
    public PriceListJson? DailyCharges { get; init; }

    /// <summary>The zone whose clock <see cref="TimeOfUse"/> and <see cref="DailyCharge"/> follow.</summary>
    public string? TimeZone { get; init; }

    public IReadOnlyList<TimeOfUseBody>? TimeOfUse { get; init; }

    /// <summary>The charge for each local day from now on.</summary>
    public decimal? DailyCharge { get; init; }

    public List<PriceEdit> Edits()
    {
        if (Start is { } start && start != start.WholeSeconds())
        {
            throw FleetException.Invalid("start", "Prices start on a whole second.");
        }

        List<PriceEdit> edits = [.. SeriesEdits(), .. PatternEdits()];
        if (edits.GroupBy(edit => edit.Kind).FirstOrDefault(same => same.Count() > 1) is { } twice)
        {
            throw FleetException.Invalid(
                twice.First().Field,
                $"{twice.First().Field} and {twice.Last().Field} both give the {ApiJson.NameOf(twice.Key)} prices. Send the pattern first, and the series after it."
            );
        }

        return edits;
    }

    private static FleetException Missing(string field, string neededBy) =>
        FleetException.Invalid(field, $"{field} is required with {neededBy}.");

    private IEnumerable<PriceEdit> SeriesEdits()
    {
        (PriceKind Kind, string Field, PriceListJson? Given)[] lists =
        [
            (PriceKind.Import, "importPrices", ImportPrices),
            (PriceKind.Export, "exportPrices", ExportPrices),
            (PriceKind.Daily, "dailyCharges", DailyCharges),
        ];
        return lists
            .Where(list => list.Given is not null)
            .Select(list => new SeriesEdit(
                Component ?? MainComponent,
                list.Kind,
                list.Field,
                (Start ?? throw Missing("start", list.Field)).ToUnixTimeSeconds(),
                IntervalSeconds ?? throw Missing("intervalSeconds", list.Field),
                list.Given!.Prices
            ));
    }

    private IEnumerable<PriceEdit> PatternEdits()
    {
        var periods = (TimeOfUse ?? [])
            .SelectMany((period, index) => period.Periods($"timeOfUse[{index}]"))
            .ToLookup(priced => priced.Kind, priced => priced.Period);
        foreach (var ofKind in periods)
        {
            yield return PatternOf(ofKind.Key, "timeOfUse", ofKind);
        }

        if (DailyCharge is { } charge)
        {
            yield return PatternOf(
                PriceKind.Daily,
                "dailyCharge",
                [new(0, TimeOfUsePeriod.MinutesPerDay, Price.Flat(charge))]
            );
        }
    }

    private PatternEdit PatternOf(PriceKind kind, string field, IEnumerable<TimeOfUsePeriod> periods)
    {
        var zone = Zone.Given(TimeZone) ?? throw Missing("timeZone", field);
        return new(Component ?? MainComponent, kind, field, Start?.ToUnixTimeSeconds(), new(zone.Id, [.. periods]));
    }
}
