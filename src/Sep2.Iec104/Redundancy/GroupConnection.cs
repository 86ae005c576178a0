namespace Sep2.Iec104;

/// <summary>
/// One connection's part in a <see cref="RedundancyGroup"/>: what it has sent of the group's events, and the answers
/// that wait behind them. It is called under the connection's lock.
/// </summary>
internal sealed class GroupConnection(RedundancyGroup group, Connection connection)
{
    private readonly Queue<(long Frame, long Event)> _sent = new();
    private readonly Queue<Answer> _answers = new();
    private volatile bool _isSuperseded;

    public RedundancyGroup Group => group;

    /// <summary>Another connection of the group was started while this one was.</summary>
    public bool IsSuperseded => _isSuperseded;

    public int WaitingAnswers => _answers.Count;

    public void Wake() => connection.Wake();

    public void Start()
    {
        if (!_isSuperseded && group.Start(this) is { } before)
        {
            before.Supersede();
        }
    }

    public void Stop() => group.Stop(this);

    /// <summary>Keeps a place for an interrogation's values behind the events so far, so that no older value follows them.</summary>
    public Answer ReserveAnswer()
    {
        var answer = new Answer(group.NextNumber);
        _answers.Enqueue(answer);
        return answer;
    }

    /// <param name="frame">How many I-frames the connection has sent before this one.</param>
    public bool TryTake(long frame, out Asdu asdu)
    {
        while (true)
        {
            _answers.TryPeek(out var answer);
            if (group.TryTake(this, answer?.FirstLaterEvent ?? long.MaxValue, out asdu, out var number))
            {
                _sent.Enqueue((frame, number));
                return true;
            }

            if (answer?.Asdus is not { } asdus)
            {
                return false;
            }

            if (asdus.TryDequeue(out asdu))
            {
                return true;
            }

            _answers.Dequeue();
        }
    }

    /// <param name="frames">How many of the connection's I-frames the master has acknowledged.</param>
    public void Acknowledge(long frames)
    {
        while (_sent.TryPeek(out var sent) && sent.Frame < frames)
        {
            group.Acknowledge(_sent.Dequeue().Event);
        }
    }

    // The caller holds the lock of another connection, so this one is closed from the thread pool.
    private void Supersede()
    {
        _isSuperseded = true;
        ThreadPool.QueueUserWorkItem(_ =>
            connection.Close(new(CloseReason.Superseded, "another connection of its redundancy group was started"))
        );
    }

    internal sealed class Answer(long firstLaterEvent)
    {
        public long FirstLaterEvent => firstLaterEvent;

        /// <summary>Null until the application has answered.</summary>
        public Queue<Asdu>? Asdus { get; set; }
    }
}
