namespace Sep2.Iec104;

/// <summary>The checks between a command and its execution, and the one selection that a connection may hold. It has no I/O.</summary>
internal sealed class CommandGuard(ControlledOptions options)
{
    private (CommonAddress Station, Command Command, TimeSpan Until)? _selected;

    /// <summary>Why the command must be refused, or null. Any command ends the selection before it.</summary>
    public string? Admit(
        CommonAddress station,
        Command command,
        bool select,
        TimeSpan arrived,
        TimeSpan now,
        DateTimeOffset wallClock
    )
    {
        var selected = _selected;
        _selected = null;
        if (FindFault(command, now - arrived, wallClock) is { } fault)
        {
            return fault;
        }

        var untimed = command with { Time = null };
        if (select)
        {
            _selected = (station, untimed, now + options.SelectTimeout);
            return null;
        }

        if (selected is not { } held || held.Station != station || held.Command.Address != command.Address)
        {
            return options.RequireSelect && command.Type.WithoutTimeTag() != TypeId.C_BO_NA_1
                ? "the point was not selected"
                : null;
        }

        if (now >= held.Until)
        {
            return options.RequireSelect || held.Command == untimed
                ? $"the selection has expired after {options.SelectTimeout.TotalSeconds} s"
                : null;
        }

        return held.Command == untimed ? null : "the execution differs from the selection";
    }

    /// <summary>Ends the selection of a point, and says whether there was one.</summary>
    public bool Deselect(CommonAddress station, ObjectAddress address)
    {
        var holds = _selected is { } held && held.Station == station && held.Command.Address == address;
        _selected = holds ? null : _selected;
        return holds;
    }

    private string? FindFault(Command command, TimeSpan waited, DateTimeOffset wallClock)
    {
        if (!command.IsValid)
        {
            return $"{command.Value} is no valid value";
        }

        if (waited > options.MaxCommandAge)
        {
            return $"it waited {waited.TotalSeconds:0.###} s behind earlier requests, and the limit is {options.MaxCommandAge.TotalSeconds} s";
        }

        return !command.Type.HasTimeTag() ? null
            : command.Time is not { } time ? "its time tag is invalid"
            : (wallClock - time).Duration() > options.MaxCommandAge
                ? $"its time tag {time:O} is more than {options.MaxCommandAge.TotalSeconds} s from our clock"
            : null;
    }
}
