using System.Collections.Immutable;
using System.Text.Json;
using Microsoft.Extensions.Logging;
using Sep2.Fleet;
using Sep2.SunSpec;

namespace Sep2.Field;

/// <summary>What the translator's two sides share: the server's side fills the schedule and drains the queues, and the device's side does the reverse.</summary>
internal sealed class ClientState : IHeldModes, IDisposable
{
    private const int MaxComplaints = 100;

    private readonly Lock _gate = new();
    private readonly HashSet<string> _complaints = [];
    private readonly StateFolder? _folder;
    private readonly Schedule _schedule;
    private readonly ILogger _log;
    private SavedState _saved;
    private long _savedVersion;

    public ClientState(TranslatorOptions options, TimeProvider clock, ILogger log)
    {
        _log = log;
        _folder = options.StateFolder is { } path ? new(path) : null;
        var owner = $"{options.Server.Url}{(options.Server.Lfdi is { } lfdi ? $" as {lfdi}" : "")}";
        try
        {
            _saved = _folder?.Load(owner) ?? new(owner, ScheduleState.Empty, TimeSpan.Zero, null, [], DerAlarms.None);
        }
        catch
        {
            Dispose();
            throw;
        }

        Clock = new(clock, _saved.ClockOffset);
        Messages = new(_folder?["messages.jsonl"], Complain);
        Samples = new(_folder?["readings.jsonl"], Complain);
        _schedule = new(_saved.Schedule, options.Random, Respond);
    }

    public ServerClock Clock { get; }

    public long Seconds => Clock.Now.ToUnixTimeSeconds();

    public Outbox<Message> Messages { get; }

    public Outbox<Sample> Samples { get; }

    public TimeSpan PostRate => Wire.Rate(_saved.PostRate ?? Rates.DefaultSeconds);

    public ImmutableHashSet<DerMode> Held => _saved.Held;

    public ImmutableDictionary<DerMode, OwnSettings> Replaced => _saved.Replaced;

    /// <inheritdoc cref="SavedState.Followed"/>
    public ImmutableDictionary<string, JsonElement> Followed => _saved.Followed;

    /// <summary>Neither the server nor an earlier run has said yet what applies.</summary>
    public bool IsBlank => !HasPolled && _saved.Schedule == ScheduleState.Empty;

    private bool HasPolled { get; set; }

    public Task HoldAsync(ImmutableHashSet<DerMode> modes) => HoldAsync(modes, Replaced);

    public Task HoldAsync(ImmutableHashSet<DerMode> modes, ImmutableDictionary<DerMode, OwnSettings> replaced)
    {
        Save(saved => saved with { Held = modes, Replaced = replaced });
        return Task.CompletedTask;
    }

    /// <returns>Whether the schedule changed.</returns>
    public bool Take(Poll poll) =>
        Change(schedule =>
        {
            schedule.Take(poll, Clock.Now);
            HasPolled = true;
        });

    public void Settle(DateTimeOffset now, WantedModes orders, IReadOnlyDictionary<Mode, ModeFault>? faults) =>
        Change(schedule => schedule.Settle(now, orders, faults));

    public void Describe(DerDriver driver) =>
        Change(schedule =>
            schedule.Describe(SunSpecCapability.Of(driver), SunSpecCapability.RatingsOf(driver.Capacity.Set))
        );

    public (WantedModes Orders, DateTimeOffset? Until) OrdersAt(DateTimeOffset now)
    {
        lock (_gate)
        {
            _schedule
                .UnfollowedAt(now)
                .ForEach(mode => Complain($"{mode} is not followed. The device has no means to follow it."));
            return (_schedule.OrdersAt(now), _schedule.NextChange(now));
        }
    }

    public void NoteAlarms(DerAlarms alarms)
    {
        if (alarms != _saved.Alarms)
        {
            DerReports
                .BitsOf(alarms & ~_saved.Alarms)
                .ToList()
                .ForEach(bit => Messages.Add(Message.Alarm(bit, raised: true, Seconds)));
            DerReports
                .BitsOf(_saved.Alarms & ~alarms)
                .ToList()
                .ForEach(bit => Messages.Add(Message.Alarm(bit, raised: false, Seconds)));
            Save(saved => saved with { Alarms = alarms });
        }
    }

    public void Save(Func<SavedState, SavedState> change)
    {
        lock (_gate)
        {
            var before = _saved;
            _saved = change(_saved);
            try
            {
                if (_saved != before)
                {
                    _folder?.Save(_saved);
                }
            }
            catch (Exception e) when (e is IOException or UnauthorizedAccessException)
            {
                Complain($"The schedule is kept in memory only. {e.Message}");
            }
        }
    }

    /// <summary>Logs what would otherwise be said at every poll, once.</summary>
    public void Complain(string complaint)
    {
        lock (_complaints)
        {
            if (_complaints.Count > MaxComplaints)
            {
                _complaints.Clear();
            }

            if (_complaints.Add(complaint))
            {
                _log.Complains(complaint);
            }
        }
    }

    public void Dispose() => _folder?.Dispose();

    private bool Change(Action<Schedule> change)
    {
        lock (_gate)
        {
            change(_schedule);
            if (_schedule.Version == _savedVersion)
            {
                return false;
            }

            _savedVersion = _schedule.Version;
            Save(saved => saved with { Schedule = _schedule.State });
            return true;
        }
    }

    private void Respond(KnownEvent known)
    {
        _log.EventChanged(known.Mrid, known.Status);
        if (Message.ResponseTo(known, Seconds) is { } response)
        {
            Messages.Add(response);
        }
    }
}
