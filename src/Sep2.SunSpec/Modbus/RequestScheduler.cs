namespace Sep2.SunSpec;

/// <summary>
/// Decides which unit's request goes out next on a shared connection, so that silent units delay the others by at
/// most one time-out. Requests go one at a time, except while units that have just fallen silent are being found.
/// It is safe for concurrent use.
/// </summary>
internal sealed class RequestScheduler(TimeSpan timeout, TimeProvider clock)
{
    /// <summary>A silent unit is asked this often even if the others never leave the connection idle.</summary>
    private static readonly TimeSpan LongestWait = TimeSpan.FromMinutes(1);

    private readonly Lock _gate = new();
    private readonly Dictionary<byte, Standing> _units = [];
    private readonly List<byte> _reservations = [];
    private readonly List<Turn> _waiting = [];
    private readonly HashSet<Turn> _underWay = [];
    private Turn? _holder;
    private ITimer? _patience;
    private TimeSpan _patienceInDoubt;
    private long _lastProbe = clock.GetTimestamp();

    private enum Standing
    {
        Answering,

        /// <summary>Another unit has fallen silent since this one last answered.</summary>
        InDoubt,
        Silent,
    }

    /// <summary>On a serial line two replies would collide, so no request ever goes out before the last has ended.</summary>
    public bool IsSerial { get; init; }

    /// <summary>Keeps silent units from being asked between two requests of this unit, until it is disposed of.</summary>
    public IDisposable Reserve(byte unit)
    {
        lock (_gate)
        {
            _units.TryAdd(unit, Standing.Answering);
            _reservations.Add(unit);
        }

        return new Reservation(this, unit);
    }

    /// <summary>Returns when the request may go out. The caller must then <see cref="End"/> the turn.</summary>
    public async Task<Turn> WaitAsync(byte unit, CancellationToken cancel)
    {
        var turn = new Turn(unit, clock.GetTimestamp());
        lock (_gate)
        {
            _units.TryAdd(unit, Standing.Answering);
            _waiting.Add(turn);
            Admit();
        }

        try
        {
            await turn.Admitted.Task.WaitAsync(cancel).ConfigureAwait(false);
            return turn;
        }
        catch (OperationCanceledException)
        {
            End(turn, answered: null);
            throw;
        }
    }

    /// <param name="answered">Null where the request says nothing about the unit, because it was cut short.</param>
    public void End(Turn turn, bool? answered)
    {
        lock (_gate)
        {
            _waiting.Remove(turn);
            _underWay.Remove(turn);
            if (_units[turn.Unit] == Standing.Silent)
            {
                _lastProbe = clock.GetTimestamp();
            }

            if (answered is not null)
            {
                _units[turn.Unit] = answered.Value ? Standing.Answering : Standing.Silent;
            }

            if (_holder == turn)
            {
                FreeConnection();
            }

            Admit();
        }
    }

    private void Admit()
    {
        if (_holder is not null || Next() is not { } turn)
        {
            return;
        }

        turn.SharesConnection = _underWay.Count > 0;
        _waiting.Remove(turn);
        _underWay.Add(turn);
        _holder = turn;
        if (!IsSerial && _units[turn.Unit] != Standing.Silent)
        {
            var patience = _units[turn.Unit] == Standing.InDoubt ? _patienceInDoubt : timeout / 2;
            _patience = clock.CreateTimer(_ => StopWaitingFor(turn), null, patience, Timeout.InfiniteTimeSpan);
        }

        turn.Admitted.SetResult();
    }

    private Turn? Next()
    {
        var probe = _underWay.Count > 0 ? null : _waiting.Find(turn => _units[turn.Unit] == Standing.Silent);
        if (probe is not null && clock.GetElapsedTime(Math.Max(probe.Since, _lastProbe)) >= LongestWait)
        {
            return probe;
        }

        var isReserved = _reservations.Exists(unit => _units[unit] != Standing.Silent);
        return _waiting.Find(turn => _units[turn.Unit] != Standing.Silent) ?? (isReserved ? null : probe);
    }

    // Units often fall silent together, as when their bus fails. So the first to be overdue takes half of a time-out,
    // and all others share the other half. The overdue requests still have their full time to be answered.
    private void StopWaitingFor(Turn overdue)
    {
        lock (_gate)
        {
            if (_holder != overdue)
            {
                return;
            }

            if (_units[overdue.Unit] == Standing.Answering)
            {
                var others = _units
                    .Keys.Where(unit => unit != overdue.Unit && _units[unit] != Standing.Silent)
                    .ToList();
                others.ForEach(unit => _units[unit] = Standing.InDoubt);
                _patienceInDoubt = timeout / 2 / Math.Max(1, others.Count);
            }

            FreeConnection();
            Admit();
        }
    }

    private void FreeConnection()
    {
        _patience?.Dispose();
        (_holder, _patience) = (null, null);
    }

    private void Release(byte unit)
    {
        lock (_gate)
        {
            _reservations.Remove(unit);
            Admit();
        }
    }

    /// <summary>One request, from when it starts to wait.</summary>
    internal sealed class Turn(byte unit, long since)
    {
        public byte Unit => unit;

        public long Since => since;

        /// <summary>It went out while an earlier request was unanswered, so a busy gateway may have dropped it.</summary>
        public bool SharesConnection { get; set; }

        public TaskCompletionSource Admitted { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }

    private sealed class Reservation(RequestScheduler scheduler, byte unit) : IDisposable
    {
        private int _isReleased;

        public void Dispose()
        {
            if (Interlocked.Exchange(ref _isReleased, 1) == 0)
            {
                scheduler.Release(unit);
            }
        }
    }
}
