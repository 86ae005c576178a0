using static Sep2.Admin.Wording;

namespace Sep2.Admin;

/// <summary>A device's readings, and over them what it was ordered.</summary>
internal sealed class DeviceCharts(
    ReadingQueries readings,
    Aggregates aggregates,
    Presence presence,
    PastFleets past,
    SeriesQueries series,
    TimeProvider clock
)
{
    private const int Columns = 288;
    private const int MaxPoints = 2100;

    // No device is asked to post less often, so a longer pause is an outage however regular it is.
    private static readonly TimeSpan LongestPeriod = TimeSpan.FromHours(1);

    /// <param name="window">It may reach into the future.</param>
    public async Task<List<Line>> OfAsync(DeviceEntry entry, Quantity quantity, Interval window)
    {
        var measured = await MeasuredAsync(entry, quantity, window.Until(clock.GetUtcNow().AddSeconds(1)));
        if (quantity is not (Quantity.W or Quantity.Var))
        {
            return measured;
        }

        var (fleet, bases) = (past.During(window), entry.PercentBases());
        var since = window.From(entry.Device.Created.Time.WholeSeconds());
        List<DesiredState> timeline =
            !since.IsEmpty && await fleet.FindAsync(entry.Key) is { } device
                ? [.. await fleet.TimelineAsync(device, since)]
                : [];
        Line Ordered(string label, LineStyle style, Func<DesiredState, double?> valueOf) =>
            Line.OfSteps(label, style, timeline.Select(state => (state.Interval, valueOf(state))));
        if (quantity == Quantity.Var)
        {
            return [.. measured, Ordered(T("Set-point"), LineStyle.SetPoint, state => SetPointVar(state.Modes, bases))];
        }

        var envelope = await series.WithinAsync(OrderSeries.KeyOf(entry.Key, null), window);
        Line Envelope(string label, PowerFlow flow) =>
            Line.OfSteps(
                label,
                LineStyle.Envelope,
                envelope
                    .Select(segment =>
                        (Interval: segment.Effective().Clip(window), Value: LimitOn(segment.Modes, flow, bases))
                    )
                    .Where(step => !step.Interval.IsEmpty)
            );
        return
        [
            .. measured,
            Ordered(T("Set-point"), LineStyle.SetPoint, state => state.Modes.SetPointW(bases)),
            Ordered(T("Limit on injection"), LineStyle.Limit, state =>
                LimitOn(WithoutEnvelope(state), PowerFlow.Injection, bases)
            ),
            Ordered(T("Limit on draw"), LineStyle.Limit, state =>
                LimitOn(WithoutEnvelope(state), PowerFlow.Draw, bases)
            ),
            Envelope(T("Envelope, export"), PowerFlow.Injection),
            Envelope(T("Envelope, import"), PowerFlow.Draw),
        ];
    }

    private static ModeSet WithoutEnvelope(DesiredState state) =>
        new(
            state.Applied.Where(applied => applied.Order.Kind != OrderKind.Envelope).Select(applied => applied.Setting)
        );

    /// <summary>With the sign of the flow. A switch that is off is a limit of zero, and a share of an unknown rating cannot be drawn.</summary>
    private static double? LimitOn(ModeSet modes, PowerFlow flow, Ratings bases)
    {
        if (modes.Settings.Any(setting => setting.IsOff))
        {
            return 0;
        }

        var watts = (double?)
            modes.Settings.Where(setting => setting.Mode.Limits == flow).Min(limit => limit.Absolute(bases));
        return flow == PowerFlow.Draw ? 0 - watts : watts;
    }

    private static double? SetPointVar(ModeSet modes, Ratings bases) =>
        (modes[Mode.TargetVar], modes[Mode.FixedVarPct]) switch
        {
            (ModeValue.Amount amount, _) => (double)amount.Value,
            (_, ModeValue.VarShare(var pct, VarBase.MaxW)) => (double)pct / 100 * bases.MaxW,
            (_, ModeValue.VarShare(var pct, VarBase.MaxVar)) => (double)pct / 100 * bases.MaxVar,
            _ => null,
        };

    /// <summary>A line must not bridge a silence. The device may have had another rate then, which only its readings' own rhythm shows.</summary>
    private static List<double?[]> WithGaps(List<(DateTimeOffset Time, double? Value)> samples, TimeSpan silenceLimit)
    {
        TimeSpan? PauseBefore(int index) =>
            index > 0 && index < samples.Count ? samples[index].Time - samples[index - 1].Time : null;
        bool IsLike(TimeSpan? other, TimeSpan pause) => other > pause / 1.5 && other < pause * 1.5;

        var points = new List<double?[]>();
        foreach (var (index, (time, value)) in samples.Index())
        {
            if (PauseBefore(index) is { } pause && pause > silenceLimit)
            {
                var isRhythm =
                    pause <= LongestPeriod
                    && (IsLike(PauseBefore(index - 1), pause) || IsLike(PauseBefore(index + 1), pause));
                if (!isRhythm)
                {
                    points.Add(Line.Point(time - (pause / 2), null));
                }
            }

            points.Add(Line.Point(time, value));
        }

        return points;
    }

    private async Task<List<Line>> MeasuredAsync(DeviceEntry entry, Quantity quantity, Interval window) =>
        [
            new(T("Measured"), await PointsAsync(entry, new(quantity, MeasuringPoint.Der), window)),
            new(
                T("Measured at the site"),
                await PointsAsync(entry, new(quantity, MeasuringPoint.Site), window),
                LineStyle.Second
            ),
        ];

    private async Task<List<double?[]>> PointsAsync(DeviceEntry entry, SeriesChoice choice, Interval window)
    {
        if (window.IsEmpty)
        {
            return [];
        }

        var found = await readings.ReadAsync(entry.Key, choice, window, MaxPoints);
        var step = window.Duration / Columns;
        var samples =
            found.Count < MaxPoints
                ? found.Select(next => (next.Reading.Time, Value: next.Reading.UsableValue))
                : (await aggregates.OfAsync(entry.Key, choice, window.Start, step, Columns))
                    .Where(mean => mean.Count > 0)
                    .Select(mean => (mean.Time, Value: mean.Mean));
        return WithGaps([.. samples], presence.SilenceLimit(entry) + step);
    }
}
