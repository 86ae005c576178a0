using Sep2.Fleet;

namespace Sep2.Admin;

/// <summary>Names the controls to cancel: those of one addressee that start at or after <see cref="From"/> and before <see cref="To"/>.</summary>
internal sealed record CancelBody
{
    public Id<Group>? Group { get; init; }

    public Id<Device>? Device { get; init; }

    public bool? Fleet { get; init; }

    public DateTimeOffset? From { get; init; }

    public DateTimeOffset? To { get; init; }

    /// <summary>Binding controls are cancelled only with this.</summary>
    public bool? Binding { get; init; }

    public ControlRange ToRange() =>
        new(new Window { From = From, To = To }.Or(Interval.Always))
        {
            Group = Group,
            Device = Device,
            Fleet = Fleet ?? false,
            IncludesBinding = Binding ?? false,
        };
}

internal sealed record CancelledView(int Cancelled);
