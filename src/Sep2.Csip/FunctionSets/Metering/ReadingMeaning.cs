namespace Sep2.Csip;

/// <summary>What the readings of one register are in the fleet's terms.</summary>
/// <param name="Series">Null for what the fleet has no series for, such as gas. That stays in the UsagePoint tree.</param>
/// <param name="Sign">-1 where the device counts towards the customer.</param>
/// <param name="Note">What an operator should know about how they are read.</param>
internal sealed record ReadingMeaning(Series? Series, int Sign, sbyte Multiplier, long? Sentinel, string? Note)
{
    private const byte Forward = 1;
    private const byte NetForward = 4;
    private const byte Reverse = 19;
    private const byte Energy = 12;
    private const byte Instantaneous = 12;

    public static ReadingMeaning Of(Mirror mirror, Register register, ReadingRules rules, Edition edition)
    {
        var type = register.Type;
        var meaning = new ReadingMeaning(
            SeriesOf(mirror.RoleFlags, type, edition),
            1,
            type.PowerOfTenMultiplier ?? 0,
            rules.Sentinel,
            null
        );
        if (meaning.Series is not { Quantity: Quantity.W or Quantity.Var or Quantity.Wh } series)
        {
            return meaning.Series is null
                ? meaning with
                {
                    Note =
                        $"Readings with uom {type.Uom}, phase {type.Phase ?? 0} and dataQualifier {type.DataQualifier ?? 0} belong to no series.",
                }
                : meaning;
        }

        if (type.FlowDirection is not (null or 0 or Forward or NetForward or Reverse))
        {
            return meaning with
            {
                Series = null,
                Note = $"Readings with flowDirection {type.FlowDirection} have no sign, and belong to no series.",
            };
        }

        var undirected = type.FlowDirection is null or 0;

        // CSIP-AUS counts a site as a load, and a DER as a generator.
        var assumed =
            edition.IsAustralian() && series.Point == MeasuringPoint.Site ? Direction.Import : Direction.Export;
        var inwards = undirected ? (rules.Undirected ?? assumed) == Direction.Import : type.FlowDirection != Reverse;

        // Power in a forward and a reverse register of one mirror would otherwise overwrite itself.
        var oneWay =
            type.FlowDirection is Forward or Reverse
            && (series.Quantity == Quantity.Wh || HasRegister(mirror, inwards ? Reverse : Forward, series, edition));
        var direction = inwards ? Direction.Import : Direction.Export;
        return meaning with
        {
            Series = series with { Direction = oneWay ? direction : Direction.Net },
            Sign = inwards && !(oneWay && series.Quantity == Quantity.Wh) ? -1 : 1,
            Note = undirected && rules.Undirected is null ? NoteOnUndirected(edition) : null,
        };
    }

    public FleetReading Convert(WireReading reading, DateTimeOffset time, TimeSpan duration)
    {
        SentValue? sent = reading.Value is { } value ? new(value, Multiplier) : null;

        // Adding zero turns a negated zero into a plain one.
        return sent is null || reading.Value == Sentinel
            ? new(time, duration, null, Quality.Bad, sent)
            : new(time, duration, (Sign * sent.Value.Scaled()) + 0.0, QualityOf(reading.QualityFlags), sent);
    }

    private static bool HasRegister(Mirror mirror, byte flowDirection, Series series, Edition edition)
    {
        for (var index = 0; index < mirror.Count; index++)
        {
            var type = mirror.TypeAt(index);
            if (type.FlowDirection == flowDirection && SeriesOf(mirror.RoleFlags, type, edition) == series)
            {
                return true;
            }
        }

        return false;
    }

    private static string NoteOnUndirected(Edition edition) =>
        edition.IsAustralian()
            ? "Readings without a flowDirection are taken as import at the site and as export at the DER, as in CSIP-AUS. Set undirectedFlow only if both count one way."
            : "Readings without a flowDirection are taken as export. Set undirectedFlow to confirm or turn that.";

    /// <summary>CSIP-AUS 1.3 posts a battery's content as energy that is instantaneous, or that names no accumulation.</summary>
    private static bool IsStoredEnergy(ReadingType type, MeasuringPoint point, Edition edition) =>
        type.Kind == Energy
        && type.AccumulationBehaviour switch
        {
            Instantaneous => edition.IsAustralian(),
            null or 0 => edition == Edition.CsipAus13
                && point != MeasuringPoint.Site
                && type.DataQualifier is null or 0,
            _ => false,
        };

    // Clients send no flags, or none set, for ordinary readings.
    private static Quality QualityOf(byte[]? flags)
    {
        if (flags.HasBit(4))
        {
            return Quality.Questionable;
        }

        return flags.HasBit(2) || flags.HasBit(3) || flags.HasBit(6) ? Quality.Estimated : Quality.Good;
    }

    private static MeasuringPoint PointOf(byte[] roleFlags)
    {
        if (roleFlags.HasBit(5))
        {
            return MeasuringPoint.Dc;
        }

        return roleFlags.HasBit(1) ? MeasuringPoint.Site : MeasuringPoint.Der;
    }

    private static Series? SeriesOf(byte[] roleFlags, ReadingType type, Edition edition)
    {
        var point = PointOf(roleFlags);
        Quantity? quantity = type.Uom switch
        {
            38 => Quantity.W,
            63 => Quantity.Var,
            61 => Quantity.Va,
            65 => Quantity.Pf,
            33 => Quantity.Hz,
            29 => Quantity.V,
            5 => Quantity.A,
            72 => IsStoredEnergy(type, point, edition) ? Quantity.StoredWh : Quantity.Wh,
            _ => null,
        };
        Phase? phase = type.Phase switch
        {
            null or 0 or 224 or 225 => Phase.Total,
            128 or 129 => Phase.A,
            64 or 65 => Phase.B,
            32 or 33 => Phase.C,
            132 => Phase.Ab,
            66 => Phase.Bc,
            40 => Phase.Ca,
            _ => null,
        };
        Statistic? statistic = type.DataQualifier switch
        {
            null or 0 or 12 => Statistic.Sample,
            2 => Statistic.Average,
            8 => Statistic.Maximum,
            9 => Statistic.Minimum,
            _ => null,
        };
        var accumulation =
            quantity != Quantity.Wh
                ? Accumulation.None
                : type.AccumulationBehaviour switch
                {
                    4 => Accumulation.Interval,
                    3 or 9 => Accumulation.Counter,
                    _ => Accumulation.None,
                };
        return (quantity, phase, statistic) is ({ } what, { } where, { } how) && type.Commodity is null or <= 2
            ? new(what, point, where, how, Direction.Net, accumulation)
            : null;
    }
}
