namespace Sep2.Iec104;

/// <summary>What the application made of a command.</summary>
public sealed record CommandResult
{
    private CommandResult() { }

    /// <summary>A positive confirmation, then the feedback, then a termination.</summary>
    public static CommandResult Done { get; } = new() { Terminates = true };

    /// <summary>A positive confirmation and the feedback, with no termination.</summary>
    public static CommandResult Confirmed { get; } = new();

    public IReadOnlyList<PointValue> Feedback { get; init; } = [];

    public Cause FeedbackCause { get; init; } = Cause.RemoteCommand;

    internal bool Terminates { get; private init; }

    internal string? RefusedBecause { get; private init; }

    /// <summary>A negative confirmation. The reason goes to <see cref="ControlledOptions.OnRefused"/>.</summary>
    public static CommandResult Refused(string reason) => new() { RefusedBecause = reason };
}
