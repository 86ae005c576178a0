using Sep2.ClsEedi;

namespace Sep2.Field;

/// <summary>The states of an appliance in the EEBUS use case "limitation of power consumption".</summary>
internal enum LimitState
{
    /// <summary>It has just started, and keeps to its failsafe value.</summary>
    Init,
    Limited,

    /// <summary>It hears its control box, and has no limit.</summary>
    Controlled,

    /// <summary>It has lost its control box, and keeps to its failsafe value.</summary>
    Failsafe,

    /// <summary>It has given up on its control box, and has no limit.</summary>
    Autonomous,
}

/// <summary>Takes an appliance from one <see cref="LimitState"/> to the next. Pure, and not thread-safe.</summary>
internal sealed class LimitStates(long failsafeW, DateTimeOffset start)
{
    private static readonly TimeSpan HeartbeatTimeout = TimeSpan.FromSeconds(120);
    private static readonly TimeSpan LimitWindow = TimeSpan.FromSeconds(60);
    private static readonly TimeSpan FailsafeDuration = TimeSpan.FromHours(2);

    private LimitState _state = LimitState.Init;
    private DateTimeOffset _since = start;
    private DateTimeOffset _lastHeartbeat = DateTimeOffset.MinValue;
    private DateTimeOffset? _firstHeartbeatInFailsafe;
    private DateTimeOffset _limitEnd;
    private long _limitW;

    public long FailsafeW { get; private set; } = failsafeW;

    private bool IsUnderControl => _state is LimitState.Limited or LimitState.Controlled;

    public LimitState StateAt(DateTimeOffset now)
    {
        while (NextByTime() is var (state, time) && time <= now)
        {
            Enter(state, time);
        }

        return _state;
    }

    /// <returns>Null if it may draw what it likes.</returns>
    public long? LimitAt(DateTimeOffset now) =>
        StateAt(now) switch
        {
            LimitState.Limited => _limitW,
            LimitState.Init or LimitState.Failsafe => FailsafeW,
            _ => null,
        };

    public void Heartbeat(DateTimeOffset now)
    {
        if (StateAt(now) == LimitState.Failsafe)
        {
            _firstHeartbeatInFailsafe ??= now;
        }

        _lastHeartbeat = now;
    }

    /// <returns>Whether it takes the limit. Out of control, it takes one only soon after a heartbeat.</returns>
    public bool TryLimit(Limit limit, DateTimeOffset now)
    {
        StateAt(now);
        if (!IsUnderControl && now - _lastHeartbeat > LimitWindow)
        {
            return false;
        }

        _limitW = limit.Watts;
        _limitEnd = limit.Seconds is { } seconds ? now.AddSeconds(seconds) : DateTimeOffset.MaxValue;
        Enter(limit.IsActive ? LimitState.Limited : LimitState.Controlled, now);
        return true;
    }

    /// <returns>Whether it takes the value, which it does only under control.</returns>
    public bool TrySetFailsafe(long watts, DateTimeOffset now)
    {
        StateAt(now);
        FailsafeW = IsUnderControl ? watts : FailsafeW;
        return IsUnderControl;
    }

    private void Enter(LimitState state, DateTimeOffset time)
    {
        _state = state;
        _since = time;
        _firstHeartbeatInFailsafe = null;
    }

    /// <summary>Where it goes, and when, if it hears nothing more.</summary>
    private (LimitState State, DateTimeOffset Time)? NextByTime()
    {
        var lost = _lastHeartbeat + HeartbeatTimeout;
        return _state switch
        {
            LimitState.Init => (LimitState.Autonomous, _since + HeartbeatTimeout),
            LimitState.Limited when _limitEnd < lost => (LimitState.Controlled, _limitEnd),
            LimitState.Limited or LimitState.Controlled => (LimitState.Failsafe, lost),
            LimitState.Failsafe
                when _firstHeartbeatInFailsafe + HeartbeatTimeout is { } end && end < _since + FailsafeDuration => (
                LimitState.Autonomous,
                end
            ),
            LimitState.Failsafe => (LimitState.Autonomous, _since + FailsafeDuration),
            _ => null,
        };
    }
}
