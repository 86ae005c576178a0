namespace Sep2.Fleet;

/// <summary>
/// An event that is no DER control, for a group, one device or the whole fleet. With a group and a device, it is narrowed
/// to that member. Once stored it changes only by being cancelled.
/// </summary>
public abstract record AddressedEvent(Key Key, Id<AddressedEvent> Id, Interval Interval) : LiveRecord
{
    public Reference<Group>? Group { get; init; }

    public Reference<Device>? Device { get; init; }

    public string? OrderedBy { get; init; }

    public Stamp Created { get; init; }

    public Stamp? Cancelled { get; init; }

    /// <inheritdoc cref="Fleet.Group.Request"/>
    public Key? Request { get; init; }

    /// <inheritdoc cref="EventIdentity.Kind"/>
    public abstract string Kind();

    /// <summary>The last segment of the URI of the program that lists it.</summary>
    public abstract string ProgramName();

    public virtual DateTimeOffset LatestEnd() => Interval.End;

    public EventIdentity Identity() => new(Kind(), Key, Id.ToString(), LatestEnd());

    public ControlStatus StatusAt(DateTimeOffset now) => AsControl().StatusAt(now);

    /// <returns>Null if it was never meant for the device.</returns>
    public EventReach? ReachOf(Key device, DevicePrograms programs)
    {
        if ((Device?.Key ?? device) != device)
        {
            return null;
        }

        DateTimeOffset? joined = null;
        foreach (var assignment in programs.AssignmentsFrom(Created))
        {
            var isMember = assignment.Primacies.ContainsKey(Group?.Key ?? DeviceProgram.FleetKey);
            if (assignment.Since != Created && assignment.Since.Time >= LatestEnd())
            {
                break;
            }

            if (isMember)
            {
                joined ??= assignment.Since.Time;
            }
            else if (joined is { } since)
            {
                return new(since, Times.Min(assignment.Since.Time, Cancelled?.Time ?? DateTimeOffset.MaxValue));
            }
        }

        return joined is null ? null : new(joined.Value, Cancelled?.Time);
    }

    public sealed override string Path() => $"{Kind()}/{Key}";

    public sealed override IEnumerable<string> Claims() => [$"{Kind()}/{Id}"];

    public override StoredRecord At(Stamp commit) =>
        this with
        {
            Changed = commit,
            Created = Created.Or(commit),
            Cancelled = Cancelled?.Or(commit),
        };

    /// <summary>The key of the device, the group or the fleet that it is for.</summary>
    internal Key Audience() => Device?.Key ?? Group?.Key ?? DeviceProgram.FleetKey;

    /// <summary>A control with the same addressees and times, of which the past can say whom it reached.</summary>
    internal Control AsControl() =>
        new(Key, Fleet.Id.From<Control>(Key), new(Interval.Start, LatestEnd()), ModeSet.Empty)
        {
            Group = Group,
            Device = Device,
            Created = Created,
            Cancelled = Cancelled,
        };

    internal AuditEntry Audit(string action, string detail) =>
        new($"{Kind()}.{action}", detail) { Group = Group?.Id, Device = Device?.Id };
}

/// <summary>What an <see cref="AddressedEvent"/> is to one device.</summary>
/// <param name="Since">When it was first meant for the device.</param>
/// <param name="CancelledAt">When it was cancelled, or the device left its group. It stays cancelled if the device comes back.</param>
public readonly record struct EventReach(DateTimeOffset Since, DateTimeOffset? CancelledAt);
