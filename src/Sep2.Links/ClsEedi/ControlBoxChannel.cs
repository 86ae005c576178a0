using Sep2.ClsEedi;

namespace Sep2.Links;

/// <summary>Why a control box did not take a control.</summary>
internal sealed record ControlFault(DeliveryState State, string Reason);

/// <summary>The messages to and from one control box, for as long as one connection lasts. It is thread-safe.</summary>
internal sealed class ControlBoxChannel(LinkedDevice device, MqttEndpoint mqtt, TopicPair topics, TimeProvider clock)
{
    private const string Source = "sep2server";
    private const int MaxUnansweredPolls = 3;
    private const int MaxWaitingReads = 8;
    private const int MaxReadIdLength = 256;

    // The box acknowledges only once its appliance has answered, for which EEBUS allows 10 s.
    private static readonly TimeSpan AckTimeout = TimeSpan.FromSeconds(20);
    private static readonly TimeSpan ContactTimeout = TimeSpan.FromSeconds(30);

    private readonly Lock _lock = new();
    private readonly Dictionary<string, TaskCompletionSource<ControlFault?>> _awaitingAck = [];
    private readonly Queue<string> _waitingReads = [];
    private TaskCompletionSource _heard = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private int _unansweredPolls;
    private long _firstUnansweredPoll;

    public ControlBoxRecorder Recorder { get; } = new(device);

    /// <summary>Called on the connection's loop with each state that the box sends.</summary>
    public Action<StateMessage>? OnState { get; set; }

    /// <summary>Waits until the box has spoken, for as long as that takes. Meanwhile the link's status says what is missing.</summary>
    public async Task ReachAsync(CancellationToken cancel)
    {
        var opening = mqtt.OpenAsync(topics, cancel);
        if (!await EndsInTimeAsync(opening, cancel))
        {
            await device.SetStatusAsync(
                connected: false,
                $"The control box has not subscribed to '{topics.Outgoing}'."
            );
            await opening;
        }

        await SendAsync(new ReadMessage(), cancel);
        while (!await EndsInTimeAsync(_heard.Task, cancel))
        {
            await device.SetStatusAsync(connected: false, Silence());
            await SendAsync(new ReadMessage(), cancel);
        }
    }

    /// <summary>Asks for the box's state. CLS.EEDI has no heartbeat, so this also shows whether the box is there.</summary>
    /// <exception cref="TimeoutException">The box has stopped answering.</exception>
    public Task PollAsync(CancellationToken cancel)
    {
        lock (_lock)
        {
            if (_unansweredPolls >= MaxUnansweredPolls && clock.GetElapsedTime(_firstUnansweredPoll) >= ContactTimeout)
            {
                _heard = new(TaskCreationOptions.RunContinuationsAsynchronously);
                throw new TimeoutException(Silence());
            }

            if (_unansweredPolls++ == 0)
            {
                _firstUnansweredPoll = clock.GetTimestamp();
            }
        }

        return SendAsync(new ReadMessage(), cancel);
    }

    /// <summary>Sends a control, waits for its acknowledgement, and audits both.</summary>
    /// <returns>Null if the box has taken it.</returns>
    public async Task<ControlFault?> CommandAsync(ControlMessage control, string description, CancellationToken cancel)
    {
        var ack = new TaskCompletionSource<ControlFault?>(TaskCreationOptions.RunContinuationsAsynchronously);
        var outcome = "the connection ended before it was acknowledged";
        lock (_lock)
        {
            _awaitingAck[control.Id] = ack;
        }

        try
        {
            var fault = await ExchangeAsync(control, ack.Task, cancel);
            outcome = fault?.Reason ?? "acknowledged";
            return fault;
        }
        finally
        {
            lock (_lock)
            {
                _awaitingAck.Remove(control.Id);
            }

            device.Audit("link.command", $"from the server to {device.Link.Place()}: {description}: {outcome}");
        }
    }

    /// <returns>The id of a read from the box that still needs its answer.</returns>
    public string? TakeRead()
    {
        lock (_lock)
        {
            return _waitingReads.TryDequeue(out var id) ? id : null;
        }
    }

    public Task SendAsync(ClsMessage message, CancellationToken cancel) =>
        mqtt.PublishAsync(topics.Outgoing, MessageWriter.Write(message, Source), cancel);

    public Task ReceiveAsync(byte[] payload, CancellationToken cancel)
    {
        AckMessage? answer;
        try
        {
            answer = Take(MessageReader.Read(payload), cancel);
        }
        catch (MessageException refusal)
        {
            var cause = $"A message from the control box was refused: {refusal.Message}.";
            Recorder.Note(cause);
            if (refusal.Acknowledges is { } control)
            {
                Settle(control, new(DeliveryState.Failed, cause));
            }

            answer = refusal.Answer;
        }

        return answer is null ? Task.CompletedTask : SendAsync(answer, cancel);
    }

    private static ControlFault? FaultOf(AckError error) =>
        error switch
        {
            AckError.None => null,
            AckError.Schema => new(DeliveryState.Failed, "The control box could not read it (error 1)."),
            AckError.Protocol => new(
                DeliveryState.Failed,
                "The control box did not expect it, or speaks another version (error 2)."
            ),
            AckError.Execution => new(DeliveryState.Rejected, "The control box or its appliance refused it (error 3)."),
            AckError.Unsupported => new(
                DeliveryState.Unsupported,
                "The control box has no appliance that supports it (error 4)."
            ),
            _ => new(DeliveryState.Rejected, $"The control box refused it (error {(int)error})."),
        };

    private async Task<ControlFault?> ExchangeAsync(
        ControlMessage control,
        Task<ControlFault?> ack,
        CancellationToken cancel
    )
    {
        try
        {
            var answered = ack.WaitAsync(AckTimeout, clock, cancel);
            await SendAsync(control, cancel);
            return await answered;
        }
        catch (TimeoutException)
        {
            return new(
                DeliveryState.Failed,
                $"The control box did not acknowledge it within {AckTimeout.TotalSeconds} s."
            );
        }
    }

    /// <returns>The refusal that the box is owed, if any.</returns>
    private AckMessage? Take(ClsMessage message, CancellationToken cancel)
    {
        AckMessage? refusal = null;
        switch (message)
        {
            case AckMessage ack:
                Settle(ack.Relation, FaultOf(ack.Error));
                break;
            case StateMessage state:
                OnState?.Invoke(state);
                Recorder.Record(state, cancel);
                break;
            case ReadMessage read:
                refusal = TryQueueRead(read.Id) ? null : new(AckError.Execution) { Relation = read.Id };
                break;
            default:
                Recorder.Note("A message from the control box was refused: only the server sends controls.");
                return new(AckError.Protocol) { Relation = message.Id };
        }

        lock (_lock)
        {
            _unansweredPolls = 0;
            _heard.TrySetResult();
        }

        return refusal;
    }

    // Only a cycle knows what applies now, so the next one answers.
    private bool TryQueueRead(string id)
    {
        lock (_lock)
        {
            if (_waitingReads.Count >= MaxWaitingReads || id.Length > MaxReadIdLength)
            {
                return false;
            }

            _waitingReads.Enqueue(id);
        }

        device.Resync();
        return true;
    }

    // The published example of an acknowledgement has no relation. One like it counts where it can mean only one control.
    private void Settle(string? control, ControlFault? fault)
    {
        lock (_lock)
        {
            if ((control ?? (_awaitingAck.Count == 1 ? _awaitingAck.Keys.Single() : null)) is { } id)
            {
                _awaitingAck.GetValueOrDefault(id)?.TrySetResult(fault);
            }
        }
    }

    private string Silence() => $"The control box sends nothing valid on '{topics.Incoming}'.";

    private async Task<bool> EndsInTimeAsync(Task task, CancellationToken cancel)
    {
        try
        {
            await task.WaitAsync(ContactTimeout, clock, cancel);
            return true;
        }
        catch (TimeoutException)
        {
            return false;
        }
    }
}
