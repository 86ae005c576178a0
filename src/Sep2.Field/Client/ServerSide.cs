using Microsoft.Extensions.Logging;
using Sep2.Schema;

namespace Sep2.Field;

/// <summary>Every exchange with the server, each at the rate that the server gives.</summary>
internal sealed class ServerSide : IDisposable
{
    // A page of any edition holds this many readings.
    private const int SamplesPerPost = 250;

    private readonly TranslatorOptions _options;
    private readonly ClientState _state;
    private readonly DeviceSide _device;
    private readonly FollowerSet _followers;
    private readonly Dictionary<IFollower, Job> _following;
    private readonly TimeProvider _clock;
    private readonly ILogger _log;
    private readonly Sep2Http _http;
    private readonly ProgramReader _programs;
    private readonly DefaultResponder _defaults;
    private readonly Reporter _reporter;
    private readonly ConnectionPointReporter _site;
    private readonly Job _enrol,
        _connectionPoint,
        _time,
        _assignments,
        _controls,
        _messages,
        _readings,
        _reports,
        _subscribe;
    private Enrolment? _enrolment;
    private Mirror[]? _mirrors;
    private int _reportedVersion;
    private string? _offer;

    public ServerSide(
        TranslatorOptions options,
        ClientState state,
        DeviceSide device,
        FollowerSet followers,
        TimeProvider clock,
        ILogger log
    )
    {
        _options = options;
        _state = state;
        _device = device;
        _followers = followers;
        _clock = clock;
        _log = log;
        _http = new(options.Server, clock);
        _programs = new(_http, state.Complain);
        _defaults = new(state);
        _reporter = new(_http, state.Complain);
        _site = new(options.ConnectionPointId, _http, state.Complain, log);
        Job Named(string name, Func<CancellationToken, Task<TimeSpan>> work) => new(name, work, clock, log);
        _enrol = Named("Finding our registration", EnrolAsync);
        _connectionPoint = Named("Putting the connection point", PutConnectionPointAsync);
        _time = Named("Reading the time", TakeTimeAsync);
        _assignments = Named("Reading the assignments", ReadAssignmentsAsync);
        _controls = Named("Reading the controls", PollAsync);
        _messages = Named("Posting Responses and alarms", PostMessagesAsync);
        _readings = Named("Posting readings", PostReadingsAsync);
        _reports = Named("Reporting", ReportAsync);
        _subscribe = Named("Subscribing", cancel =>
            Subscriber?.RenewAsync(_http, _enrolment!, Subscribable(), cancel)
            ?? Task.FromResult(Wire.Rate(uint.MaxValue))
        );
        _following = followers.All.ToDictionary(
            follower => follower,
            follower => Named(follower.Name, cancel => FollowAsync(follower, cancel))
        );
        followers.PollWanted += follower => _following[follower].Ask();
    }

    public Subscriber? Subscriber { get; set; }

    /// <summary>Told when the device's side should step at once.</summary>
    public Action? Changed { get; set; }

    /// <summary>The last poll of the controls succeeded.</summary>
    public bool IsOnline => _enrolment is not null && _controls is { HasWorked: true, IsFailing: false };

    public bool HasSomethingToSend =>
        (_state.Messages.Count > 0 && !_messages.IsFailing)
        || (_state.Samples.Count > 0 && !_readings.IsFailing)
        || _reportedVersion != _device.StatusVersion
        || (_controls.HasWorked && _enrolment is not null && _following.Values.Any(job => job.DueIn <= TimeSpan.Zero));

    /// <summary>A notification only says that something changed. What applies is always read from the server.</summary>
    public void PollNow()
    {
        _assignments.Ask();
        _controls.Ask();
        AskFollowers();
    }

    /// <summary>Runs each job that is due, once.</summary>
    /// <returns>How soon the next is.</returns>
    /// <exception cref="ClientException">The PIN is wrong.</exception>
    public async Task<TimeSpan> StepAsync(CancellationToken cancel)
    {
        List<Job> done = [];
        while (NextDue(done) is { } job)
        {
            done.Add(job);
            if (await job.RunAsync(cancel) is { Status: 401 or 403 or 404 or 410 } && job != _enrol)
            {
                // Our links may have moved.
                _enrol.Ask();
                _assignments.Ask();
                _reporter.Reset();
            }
        }

        return RunnableJobs().Min(job => job.DueIn);
    }

    public void Dispose() => _http.Dispose();

    // No control is judged before the server's time is known, and none before we know which programs are ours.
    private IEnumerable<Job> RunnableJobs()
    {
        yield return _enrol;
        if (_enrolment is null)
        {
            yield break;
        }

        yield return _time;
        if (_time.HasWorked)
        {
            yield return _assignments;
            if (_assignments.HasWorked)
            {
                yield return _controls;
            }
        }

        yield return _connectionPoint;
        if (_controls.HasWorked)
        {
            yield return _messages;
            yield return _readings;
            yield return _reports;
            foreach (var job in _following.Values)
            {
                yield return job;
            }

            yield return _subscribe;
        }
    }

    private Job? NextDue(List<Job> done)
    {
        var version = _device.StatusVersion;
        if (_state.Messages.Count > 0)
        {
            _messages.Ask();
        }

        if (_state.Samples.Count > 0)
        {
            _readings.Ask();
        }

        if (version != _reportedVersion)
        {
            _reports.Ask();
        }

        _reportedVersion = version;
        if (_enrolment is not null && View().Offer() is var offer && offer != _offer)
        {
            _offer = offer;
            AskFollowers();
        }

        return RunnableJobs().Except(done).FirstOrDefault(job => job.DueIn <= TimeSpan.Zero);
    }

    private async Task<TimeSpan> EnrolAsync(CancellationToken cancel)
    {
        var capability = await _http.GetCapabilityAsync(cancel);
        var known = _enrolment;
        try
        {
            var found = await Enrolment.FindAsync(
                _http,
                _options.Server,
                capability,
                _options.Register ? _state.Seconds : null,
                cancel
            );
            if (found.Device.Enabled == false && _state.Take(Poll.Nothing))
            {
                Changed?.Invoke();
            }

            await found.CheckAsync(_http, _options.Pin, cancel);
            _enrolment = found;
        }
        catch (ClientException e) when (e.Trouble == Trouble.Registration)
        {
            _enrolment = null;
            throw;
        }

        if (known is null || known.Device.Href != _enrolment.Device.Href)
        {
            var lfdi = Convert.ToHexString(_enrolment.Lfdi);
            _log.Enrolled(lfdi, _options.Pin is null ? "No PIN was given, so none is checked." : "The PIN is right.");
            _mirrors =
            [
                new(_http, _options.MirrorName ?? lfdi, site: false),
                new(_http, _options.MirrorName ?? lfdi, site: true),
            ];
            _reporter.Reset();
            _site.Reset();
            _connectionPoint.Ask();
            PollNow();
        }

        TakePostRate();
        return _enrolment.Rate;
    }

    private async Task<TimeSpan> PutConnectionPointAsync(CancellationToken cancel)
    {
        if (await _site.ReportAsync(_enrolment!, cancel))
        {
            // The server may give us further links and programs now.
            _enrol.Ask();
            PollNow();
        }

        return ConnectionPointReporter.RetryAfterRefusal;
    }

    private async Task<TimeSpan> TakeTimeAsync(CancellationToken cancel)
    {
        if (_enrolment!.Capability.TimeLink?.Href is not { } href)
        {
            _state.Complain("The server offers no time, so events follow this machine's clock.");
            return _enrolment.Rate;
        }

        var asked = _clock.GetTimestamp();
        var time = await _http.GetAsync<Time>(href, cancel);
        if (_state.Clock.Take(time.CurrentTime, asked))
        {
            var offset = _state.Clock.Offset;
            _log.TookTime(offset.TotalSeconds);
            _state.Save(saved => saved with { ClockOffset = offset });
            Changed?.Invoke();
        }

        return Wire.Rate(time.PollRate ?? _enrolment.Capability.PollRate);
    }

    private Task<TimeSpan> ReadAssignmentsAsync(CancellationToken cancel) =>
        _programs.ReadAssignmentsAsync(_enrolment!, cancel);

    private async Task<TimeSpan> PollAsync(CancellationToken cancel)
    {
        var subscribable = _programs.Subscribable;
        var first = !_controls.HasWorked;
        if (_state.Take(await _programs.ReadAsync(cancel)) || first)
        {
            Changed?.Invoke();
        }

        _defaults.Take(_programs.Defaults);
        if (!subscribable.SequenceEqual(_programs.Subscribable) || Subscriber?.HasLapsed == true)
        {
            _subscribe.Ask();
        }

        return _programs.Rate;
    }

    private async Task<TimeSpan> FollowAsync(IFollower follower, CancellationToken cancel)
    {
        var subscribable = follower.Subscribable;
        var version = _followers.Version;
        var rate = await follower.PollAsync(View(), cancel);
        if (version != _followers.Version)
        {
            Changed?.Invoke();
        }

        if (!subscribable.SequenceEqual(follower.Subscribable))
        {
            _subscribe.Ask();
        }

        return rate;
    }

    private void AskFollowers()
    {
        foreach (var job in _following.Values)
        {
            job.Ask();
        }
    }

    private ServerView View() => new(_http, _enrolment!, _programs.Assignments);

    private List<string> Subscribable() =>
        [.. _programs.Subscribable, .. _followers.All.SelectMany(follower => follower.Subscribable)];

    private async Task<TimeSpan> PostMessagesAsync(CancellationToken cancel)
    {
        await _state.Messages.DrainAsync(1, messages =>
            PostOrDropAsync("a Response or an alarm", messages[0].PostAsync(_http, _enrolment!, cancel), e => e.IsFinal)
        );
        return _state.PostRate;
    }

    private async Task<TimeSpan> PostReadingsAsync(CancellationToken cancel)
    {
        await _state.Samples.DrainAsync(SamplesPerPost, async samples =>
        {
            // A server that refuses one mirror may still take the other. After a 404 the list of mirrors may only have moved.
            foreach (var mirror in _mirrors!)
            {
                await PostOrDropAsync("readings", mirror.PostAsync(_enrolment!, samples, cancel), e =>
                    e.IsFinal && e.Status != 404
                );
            }

            TakePostRate();
        });
        return _state.PostRate;
    }

    // What the server will never take must not hold up what follows.
    private async Task PostOrDropAsync(string what, Task posting, Func<ClientException, bool> isHopeless)
    {
        try
        {
            await posting;
        }
        catch (ClientException e) when (isHopeless(e))
        {
            _state.Complain($"The server refused {what}, now dropped. {e.Message}");
        }
    }

    private async Task<TimeSpan> ReportAsync(CancellationToken cancel)
    {
        await _reporter.ReportAsync(_enrolment!, _device.Driver, _device.Reading, _state.Seconds, cancel);

        // Each sample asks for the next, so this only matters while the device is out of reach.
        return 2 * _state.PostRate;
    }

    private void TakePostRate() =>
        _state.Save(saved =>
            saved with
            {
                PostRate = _mirrors!.Select(mirror => mirror.PostRate).Append(_enrolment!.Device.PostRate).Min(),
            }
        );
}
