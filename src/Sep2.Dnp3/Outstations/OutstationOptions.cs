namespace Sep2.Dnp3;

public sealed record OutstationOptions
{
    /// <summary>A fragment of this size fills one frame.</summary>
    public const int MinFragmentSize = 249;

    /// <summary>It is also the largest request.</summary>
    public const int MaxFragmentSize = 2048;

    public LinkOptions Link { get; init; } = new();

    /// <summary>The largest fragment of a response.</summary>
    public int FragmentSize { get; init; } = MaxFragmentSize;

    /// <summary>The unconfirmed events that are kept for each master. Beyond it the oldest is dropped.</summary>
    public int EventLimit { get; init; } = 10_000;

    /// <summary>Announces a restart, and lets a master enable unsolicited events.</summary>
    public bool AllowsUnsolicited { get; init; } = true;

    /// <summary>How long a response waits for its confirmation.</summary>
    public TimeSpan ConfirmTimeout { get; init; } = TimeSpan.FromSeconds(5);

    /// <summary>How often unsolicited events are repeated before <see cref="UnsolicitedPause"/>.</summary>
    public int UnsolicitedRetries { get; init; } = 3;

    /// <summary>How long unsolicited events rest after their last retry, unless the master speaks first.</summary>
    public TimeSpan UnsolicitedPause { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>Refuses direct operation.</summary>
    public bool RequireSelect { get; init; }

    public TimeSpan SelectTimeout { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>How long a command may wait behind others, and how far a time that the master writes may be from ours.</summary>
    public TimeSpan MaxCommandAge { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>Hears a master's name when its events begin to be dropped. It must not block.</summary>
    public Action<string>? OnOverflow { get; init; }
}
