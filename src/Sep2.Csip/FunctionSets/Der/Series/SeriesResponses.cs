namespace Sep2.Csip;

/// <summary>What a Response to an event of a series says about its segment, and about the controls that it carries.</summary>
internal sealed class SeriesResponses(
    ScheduleIndex scheduleIndex,
    ProgramIndex programIndex,
    SeriesPublications publications,
    SeriesQueries queries,
    Timelines timelines
) : IEventOwner
{
    public MridKind Kind => DerMrids.SeriesEvent;

    /// <remarks>Each revision of an envelope brings a Response for each event, so those are kept only as their reports.</remarks>
    public async ValueTask<ResponseEffect?> ReadAsync(Key subject, ReceivedResponse response)
    {
        var (posted, entry, edition, time, now) = response;
        var mrid = SeriesMrid.FromKey(subject);
        var said = response.ReadState();
        var start = mrid.StartNear(now);
        var envelope = entry.SeriesOf(group: null)?.SeriesKey() ?? OrderSeries.KeyOf(entry.Key, null);

        // A revision brings two such Responses for each event, so they must not cost a search.
        if (mrid.MayBeOf(envelope) && start > now && IsRoutine(said) && SaysNothingNew(entry, start, now))
        {
            return new([], IsListed: false);
        }

        var found = FindInMemory(SeriesSources.Of(programIndex, entry, edition), mrid, posted.Subject, start);
        List<Key> keys = found is null ? [.. queries.KeysOf(entry).Where(mrid.MayBeOf)] : [found.Series];
        if (keys.Count == 0)
        {
            return null;
        }

        found ??= await FindSegmentAsync(keys, mrid, start);
        var reports = new List<DeliveryReport>();
        foreach (var control in found?.Concerned ?? [])
        {
            // Most intervals of an envelope are replaced before they apply, so the routine of receiving them is not kept.
            if (control.Kind() == OrderKind.Envelope && IsRoutine(said) && !HasApplied(control, now))
            {
                continue;
            }

            if (StateOf(control, said, found!, entry, time) is { } state)
            {
                var winner = state == DeliveryState.Superseded ? timelines.WinnerOver(entry, control, time) : null;
                reports.Add(
                    DeliveryReport.On(control, entry.Key, state, time, posted.Status) with
                    {
                        SupersededBy = winner?.Id,
                    }
                );
            }
        }

        var isToEnvelope = found is null ? keys.Contains(envelope) : found.Series == envelope;
        return new(reports, IsListed: !isToEnvelope);
    }

    /// <summary>A refusal is no routine, and a device whose clock is ahead starts an interval early.</summary>
    private static bool IsRoutine(DeliveryState said) =>
        said is DeliveryState.Delivered or DeliveryState.Superseded or DeliveryState.Cancelled;

    /// <summary>
    /// Whether an event that starts then has only the envelope, and binding controls that have begun. Those are in the
    /// running event too, whose Responses tell what became of them.
    /// </summary>
    private bool SaysNothingNew(DeviceEntry entry, DateTimeOffset start, DateTimeOffset now) =>
        entry.Series.All(series => series.IsEnvelope())
        && programIndex
            .Of(entry)
            .ControlsEndingAfter(start)
            .All(control => control.Interval.Start > start || (control.Binding && control.Interval.Start <= now));

    private static bool HasApplied(Control segment, DateTimeOffset now)
    {
        var applied = segment.Effective().From(segment.Created.Time);
        return !applied.IsEmpty && applied.Start <= now;
    }

    /// <returns>Null where the Response says nothing about the control.</returns>
    private DeliveryState? StateOf(
        Control control,
        DeliveryState said,
        Subject subject,
        DeviceEntry entry,
        DateTimeOffset time
    )
    {
        if (said is not (DeliveryState.Completed or DeliveryState.Cancelled or DeliveryState.Superseded))
        {
            var hasLost = said == DeliveryState.Started && !subject.Carried.Any(carried => carried.Key == control.Key);
            return hasLost ? DeliveryState.Superseded : said;
        }

        // The end of one event is not the end of a control that goes on in another.
        if (said == DeliveryState.Completed && control.Interval.End <= subject.End)
        {
            return subject.Carried.Any(carried => carried.Key == control.Key) ? said : null;
        }

        if (control.Cancelled is not null)
        {
            return DeliveryState.Cancelled;
        }

        var state = timelines.At(entry, Times.Max(time, control.Interval.Start));
        return !state.IsInForce(control) && state.WinnerOver(control) is not null ? DeliveryState.Superseded : null;
    }

    private Subject? FindInMemory(SeriesSources sources, SeriesMrid mrid, byte[] subject, DateTimeOffset start)
    {
        foreach (var series in sources.Series.Where(series => mrid.MayBeOf(series.SeriesKey())))
        {
            if (publications.Find(sources, series, subject, start) is var (piece, content))
            {
                Control[] own = piece.Cell.Own.IsGap
                    ? []
                    : [SegmentControls.Of(sources.Entry.Device, series, scheduleIndex).From(piece.Cell.Own)];
                return new(
                    series.SeriesKey(),
                    [.. content.Carried.UnionBy(own, control => control.Key)],
                    content.Carried,
                    piece.Interval.End
                );
            }
        }

        return null;
    }

    /// <summary>A Response may come long after its event. Then only its segment can still be told from its mRID.</summary>
    private async Task<Subject?> FindSegmentAsync(List<Key> keys, SeriesMrid mrid, DateTimeOffset start)
    {
        foreach (var key in keys)
        {
            var segments = await queries.WithinAsync(key, new(start, start.AddSeconds(1)));
            if (segments.Find(mrid.MayBeOf) is { } segment)
            {
                return new(key, [segment], [segment], segment.Interval.End);
            }
        }

        return null;
    }

    /// <summary>The event that a Response is about.</summary>
    /// <param name="Concerned">What it carries, and its own segment even if that has lost.</param>
    private sealed record Subject(
        Key Series,
        IReadOnlyList<Control> Concerned,
        IReadOnlyList<Control> Carried,
        DateTimeOffset End
    );
}
