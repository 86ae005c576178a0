using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;
using Sep2.Field;
using Sep2.Schema;

namespace Sep2Server.Tests.Events;

/// <summary>How our client takes an event that is no DERControl from its receipt to its end.</summary>
public sealed class FollowedEventTests : IDisposable
{
    private readonly FakeTimeProvider _clock = new(DateTimeOffset.FromUnixTimeSeconds(1000));
    private readonly TempFolder _folder = new();
    private ClientState _state;
    private FollowedEvents<EndDeviceControl> _events;
    private bool _optsOut;

    public FollowedEventTests() => (_state, _events) = Open();

    public void Dispose()
    {
        _state.Dispose();
        _folder.Dispose();
    }

    [Theory]
    [InlineData(0, "1:1 1:2 1:3")]
    [InlineData(30, "1:1 1:2 1:4 1:5 1:8")]
    [InlineData(31, "1:1 1:2 1:4 1:5 1:10")]
    public async Task An_override_within_the_allowed_time_still_counts_as_taking_part(
        int overriddenSeconds,
        string responses
    )
    {
        _events.Take([(Control(1, 1000, 100), 1)]);
        StepAfter(0);
        _optsOut = overriddenSeconds > 0;
        StepAfter(10);
        Assert.Equal(_optsOut, _events.InForce.Count == 0);
        _optsOut = false;
        StepAfter(overriddenSeconds);
        StepAfter(100);

        Assert.Equal(responses, await ResponsesAsync());
    }

    [Fact]
    public async Task A_lower_primacy_beats_a_newer_event_and_what_comes_too_late_or_cancelled_never_runs()
    {
        var cancelled = Control(4, 1000, 100);
        cancelled.EventStatus.CurrentStatus = 2;
        _events.Take([
            (Control(1, 1050, 10), 0),
            (Control(2, 1000, 100), 1),
            (Control(3, 900, 100), 0),
            (cancelled, 0),
        ]);

        Assert.Equal(1050, StepAfter(0)?.ToUnixTimeSeconds());
        StepAfter(50);
        StepAfter(10);

        Assert.Empty(_events.InForce);
        Assert.Equal("1:1 2:1 3:1 3:254 4:6 2:2 1:2 2:7 1:3", await ResponsesAsync());
    }

    [Fact]
    public async Task An_event_outlasts_a_restart_and_its_removal_from_the_list_and_is_answered_once()
    {
        _events.Take([(Control(1, 1000, 100), 1)]);
        StepAfter(0);
        _state.Dispose();
        (_state, _events) = Open();

        StepAfter(10);
        Assert.Equal((byte)40, Assert.Single(_events.InForce).DutyCycle!.NormalValue);
        _events.Take([(Control(1, 1000, 100), 1)]);
        _events.Take([]);
        StepAfter(10);
        Assert.Single(_events.InForce);
        StepAfter(80);

        Assert.Equal("1:1 1:2 1:3", await ResponsesAsync());
    }

    private static EndDeviceControl Control(byte number, long start, uint seconds) =>
        new()
        {
            MRID = [number],
            CreationTime = number,
            ReplyTo = "/rsp",
            ResponseRequired = [0x07],
            EventStatus = new(),
            Interval = new() { Start = start, Duration = seconds },
            DeviceCategory = [0x08],
            DutyCycle = new() { NormalValue = 40 },
        };

    private (ClientState, FollowedEvents<EndDeviceControl>) Open()
    {
        var options = new TranslatorOptions(new(new("http://127.0.0.1/dcap")), _ => throw new IOException("No device."))
        {
            StateFolder = _folder.Path,
        };
        var state = new ClientState(options, _clock, NullLogger.Instance);
        return (
            state,
            new(new(state, new(1), NullLogger.Instance), "load controls", _ => new DrResponse())
            {
                Conflict = (_, _) => true,
                OptsOut = _ => _optsOut,
                AllowedOverride = _ => TimeSpan.FromSeconds(30),
            }
        );
    }

    private DateTimeOffset? StepAfter(int seconds)
    {
        _clock.Advance(TimeSpan.FromSeconds(seconds));
        return _events.Step(_clock.GetUtcNow());
    }

    private async Task<string> ResponsesAsync()
    {
        var responses = new List<string>();
        await _state.Messages.DrainAsync(100, messages =>
        {
            responses.AddRange(messages.Select(message => $"{message.Subject!.TrimStart('0')}:{message.Code}"));
            return Task.CompletedTask;
        });
        return string.Join(' ', responses);
    }
}
