namespace Sep2.Fleet;

/// <summary>What is asked of every new <see cref="AddressedEvent"/>.</summary>
/// <param name="Start">Null is now.</param>
public sealed record EventRequest(Id<AddressedEvent>? Id, DateTimeOffset? Start, TimeSpan Duration)
{
    public Id<Device>? Device { get; init; }

    /// <inheritdoc cref="Group.Request"/>
    public Key? Request { get; init; }
}

/// <summary>The commands that load controls and text messages have in common.</summary>
public sealed class EventCommands(DeviceIndex deviceIndex, GroupIndex groupIndex, FleetWriter writer)
{
    /// <summary>Events of one program for one group, one device or the fleet that have not ended, cancelled or not.</summary>
    public const int MaxListed = 500;

    private static readonly TimeSpan Horizon = TimeSpan.FromDays(366);

    /// <summary>Cancelling twice is harmless.</summary>
    public Task CancelAsync<T>(Requester actor, EventIndex<T> index, string id)
        where T : AddressedEvent => writer.CommitAsync(actor, change =>
        {
            AddressedEvent found = index.Find(id) ?? throw FleetException.NotFound(index.Noun, id);
            if (found.Cancelled is not null)
            {
                return;
            }

            if (found.LatestEnd() <= change.Time)
            {
                throw FleetException.Conflict(
                    null,
                    $"The {index.Noun} '{id}' ended at {found.LatestEnd().Rfc3339()}, so there is nothing to cancel."
                );
            }

            change.Put(found with { Cancelled = Stamp.Pending });
            change.Audit(found.Audit("cancelled", $"{index.Noun} {id}"));
        });

    /// <param name="build">Checks what is particular to the kind, and makes the event with its group and a summary for the audit trail.</param>
    internal async Task<Creation<T>> CreateAsync<T>(
        Requester actor,
        EventIndex<T> index,
        EventRequest request,
        Func<Change, Key, Id<AddressedEvent>, Interval, (T Event, string Summary)> build
    )
        where T : AddressedEvent
    {
        var creation = await writer.CommitAsync(actor, change =>
        {
            if (index.Find(request.Id?.ToString()) is { } existing)
            {
                return Creation.Repeated(
                    existing,
                    existing.Request,
                    request.Request,
                    $"The {index.Noun} '{existing.Id}'"
                );
            }

            var key = Key.New();
            var (built, summary) = build(
                change,
                key,
                request.Id ?? Id.From<AddressedEvent>(key),
                IntervalOf(request, change.Time)
            );
            var created = (T)(
                (AddressedEvent)built with
                {
                    Device = MemberOf(change, built.Group, request.Device),
                    OrderedBy = change.Actor,
                    Request = request.Request,
                }
            );
            if (index.Of(created.Audience(), created.ProgramName(), change.Time).Count() >= MaxListed)
            {
                throw FleetException.LimitReached(
                    null,
                    $"A group or device has at most {MaxListed} {index.Noun}s in one program that have not reached their end."
                );
            }

            var times = $"from {created.Interval.Start.Rfc3339()} to {created.Interval.End.Rfc3339()}";
            change.Put(created);
            change.Audit(created.Audit("created", $"{index.Noun} {created.Id} {times}: {summary}"));
            return new(created, IsNew: true);
        });
        return creation with { Record = index.Find(creation.Record.Key) ?? creation.Record };
    }

    private static Interval IntervalOf(EventRequest request, DateTimeOffset now)
    {
        if (request.Duration < TimeSpan.FromSeconds(1) || request.Duration > Horizon)
        {
            throw FleetException.Invalid("durationSeconds", $"durationSeconds is from 1 to {Horizon.TotalSeconds}.");
        }

        var start = (request.Start ?? now).WholeSeconds();
        if ((start - now).Duration() > Horizon)
        {
            throw FleetException.Invalid("start", $"The start is within {Horizon.Days} days of now.");
        }

        var end = start + request.Duration;
        return end > now
            ? new(start, end)
            : throw FleetException.Invalid(
                "start",
                $"It would have ended at {end.Rfc3339()}; it is {now.Rfc3339()} now."
            );
    }

    private Reference<Device>? MemberOf(Change change, Reference<Group>? group, Id<Device>? id)
    {
        if (id is null)
        {
            return null;
        }

        var device = deviceIndex.Named(id.Value, "device", change.Scope).Device;
        if (device.Role == DeviceRole.Aggregator)
        {
            throw FleetException.Invalid(
                "device",
                $"'{id}' is an aggregator. Address the devices that it manages, or their group."
            );
        }

        if (device.Link.Protocol != LinkProtocol.Sep2)
        {
            throw FleetException.Invalid(
                "device",
                $"Device '{id}' speaks {device.Link.Protocol}, and only 2030.5 carries this."
            );
        }

        if (group is not null && !groupIndex.Tree.IsMember(device, group.Key))
        {
            throw FleetException.Invalid("device", $"Device '{id}' is not a member of group '{group.Id}'.");
        }

        change.RequireExisting(device);
        return new(device.Key, device.Id);
    }
}
