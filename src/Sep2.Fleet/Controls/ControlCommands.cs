namespace Sep2.Fleet;

public sealed class ControlCommands(
    DeviceIndex deviceIndex,
    GroupIndex groupIndex,
    ControlIndex controlIndex,
    ScheduleIndex scheduleIndex,
    ControlBuilder builder,
    FleetWriter writer,
    Dispatcher dispatcher,
    SeriesQueries series
)
{
    /// <summary>Open controls for one group, one device or the fleet: a month of five-minute limits. Binding ones do not count.</summary>
    public const int MaxOpen = 10_000;

    /// <summary>Takes all of the orders or none.</summary>
    /// <param name="inArray">Whether a refusal names the order by its index.</param>
    public Task<List<Creation<Control>>> CreateAsync(
        Requester actor,
        IReadOnlyList<ControlRequest> orders,
        bool inArray = false
    ) => writer.CommitAsync(actor, change => Decide(change, orders, inArray));

    /// <summary>The controls that <see cref="CreateAsync"/> would make, or its refusal. Nothing is stored.</summary>
    public List<Creation<Control>> DryRun(
        Requester actor,
        IReadOnlyList<ControlRequest> orders,
        bool inArray,
        DateTimeOffset now
    ) =>
        [
            .. Decide(new(actor, now), orders, inArray)
                .Select(creation => creation with { Record = (Control)creation.Record.At(new(long.MaxValue, now)) }),
        ];

    /// <summary>Cancelling twice is harmless.</summary>
    public async Task<Control> CancelAsync(Requester actor, Id<Control> id)
    {
        if (controlIndex.Find(id) is null && SegmentName.Parse(id.ToString()) is { } name)
        {
            return await CancelSegmentAsync(id, name, actor.Scope);
        }

        await writer.CommitAsync(actor, change =>
        {
            var control = Within(actor.Scope, controlIndex.Find(id), id);
            if (control.Cancelled is not null)
            {
                return;
            }

            if (scheduleIndex.Find(control.Schedule) is { } schedule)
            {
                throw CarriesOut(id, schedule);
            }

            if (!CompanyOrderRules.MayCancel(actor, control, groupIndex.Tree))
            {
                throw FleetException.Forbidden(
                    null,
                    $"Control '{id}' outranks the orders that you may give, so you cannot cancel it."
                );
            }

            if (control.LatestEnd() <= change.Time)
            {
                throw FleetException.Conflict(
                    null,
                    $"Control '{id}' ended at {control.LatestEnd().Rfc3339()}, so there is nothing to cancel."
                );
            }

            Cancel(change, control);
        });
        var cancelled = controlIndex.Find(id)!;
        await RestoreSharesAsync([cancelled]);
        return cancelled;
    }

    /// <summary>Cancels the open controls of a range, all or none. Those that carry out a schedule stay.</summary>
    /// <returns>How many it has cancelled.</returns>
    public async Task<int> CancelAsync(Requester actor, ControlRange range)
    {
        var cancelled = await writer.CommitAsync(actor, change =>
        {
            CompanyOrderRules.RequireKind(actor.Scope, range.Fleet, range.IncludesBinding);
            var open = range.OpenIn(deviceIndex, groupIndex, controlIndex, change);
            open.ForEach(control => Cancel(change, control));
            return open;
        });
        await RestoreSharesAsync(cancelled);
        return cancelled.Count;
    }

    private static Control Within(Scope scope, Control? found, Id<Control> id) =>
        found is not null && scope.Includes(found) ? found : throw FleetException.NotFound("control", id);

    private static FleetException CarriesOut(Id<Control> id, Schedule schedule) =>
        FleetException.Conflict(
            null,
            $"Control '{id}' carries out schedule '{schedule.Id}', which would issue it again. Cancel or replace that."
        );

    /// <summary>Only its source withdraws a segment. Asking for one that is withdrawn already is harmless.</summary>
    private async Task<Control> CancelSegmentAsync(Id<Control> id, SegmentName name, Scope scope)
    {
        var segment = Within(scope, await series.FindAsync(name), id);
        if (segment.Cancelled is not null)
        {
            return segment;
        }

        throw await series.ScheduleAsync(segment.Schedule) is { } schedule
            ? CarriesOut(id, schedule)
            : FleetException.Conflict(
                null,
                $"Control '{id}' is part of an envelope. Publish that again, or delete it."
            );
    }

    internal static void Cancel(Change change, Control control)
    {
        change.Put(control with { Cancelled = Stamp.Pending });
        change.Audit(control.Audit("control.cancelled", ""));
    }

    /// <summary>Shares are planned within binding controls. They are whole again before the caller hears that one is gone.</summary>
    private async Task RestoreSharesAsync(List<Control> cancelled)
    {
        if (!cancelled.Exists(control => control.Binding))
        {
            return;
        }

        try
        {
            await dispatcher.ReviseAsync();
        }
        catch (StoreException)
        {
            // The cancellation is on disk. The store reports its own fault, and dispatch tries again every second.
        }
    }

    /// <summary>Adds the controls to a change.</summary>
    internal List<Creation<Control>> Decide(Change change, IReadOnlyList<ControlRequest> orders, bool inArray)
    {
        var created = new List<Creation<Control>>();
        var ids = new HashSet<Id<Control>>();
        var open = new Dictionary<Key, int>();
        foreach (var (index, order) in orders.Index())
        {
            try
            {
                if (order.Id is { } id && !ids.Add(id))
                {
                    throw FleetException.Invalid("id", $"The id '{id}' is given twice.");
                }

                if (order.Id is { } given && controlIndex.Find(given) is { } existing)
                {
                    ScopedLookups.RequireOwnId(change.Scope.Includes(existing), given);
                    created.Add(Creation.Repeated(existing, existing.Request, order.Request, $"Control '{given}'"));
                    continue;
                }

                var control = builder.Build(change, order) with { Index = index };
                Count(control, open, change.Time);
                change.Put(control);
                change.Audit(control.Audit("control.created", Summary(control)));
                created.Add(new(control, IsNew: true));
            }
            catch (FleetException refusal) when (inArray)
            {
                throw refusal.Within($"[{index}]");
            }
        }

        return created;
    }

    internal static string Summary(Control control)
    {
        string?[] parts =
        [
            $"{control.Modes} from {control.Interval.Start.Rfc3339()} to {control.Interval.End.Rfc3339()}",
            control.Binding ? "binding" : null,
            control.IsForFleet() ? "for the whole fleet" : null,
            control.KeepMinimum ? "keeping each lawful minimum" : null,
        ];
        return string.Join("; ", parts.OfType<string>());
    }

    private void Count(Control control, Dictionary<Key, int> open, DateTimeOffset now)
    {
        // An emergency order must get through, however many others are waiting.
        if (control.Binding)
        {
            return;
        }

        var owner = control.Device?.Key ?? control.Program();
        if (!open.TryGetValue(owner, out var count))
        {
            count = (control.Device is null ? groupIndex.Tree.ControlsOf(owner) : controlIndex.Of(owner))
                .EndingAfter(now)
                .Count(other => other is { Schedule: null, Cancelled: null, Binding: false });
        }

        if (count >= MaxOpen)
        {
            throw FleetException.LimitReached(
                null,
                $"A group or device has at most {MaxOpen} controls that have not ended or been cancelled."
            );
        }

        open[owner] = count + 1;
    }
}
