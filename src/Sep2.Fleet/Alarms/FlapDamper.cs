namespace Sep2.Fleet;

/// <summary>Holds an alarm open that keeps coming back, until its cause has stayed away. Any other ends at once.</summary>
internal sealed class FlapDamper
{
    private const int EndsBeforeDamping = 2;

    private static readonly TimeSpan Recurrence = TimeSpan.FromMinutes(15);
    private static readonly TimeSpan Calm = TimeSpan.FromMinutes(5);

    private readonly Dictionary<AlarmSlot, (int Count, DateTimeOffset Last)> _ends = [];
    private Dictionary<AlarmId, DateTimeOffset> _causeGone = [];

    /// <param name="withoutCause">All open alarms whose cause is absent now.</param>
    /// <returns>Those that end, each with the time since which its cause has been absent.</returns>
    public List<(Alarm Alarm, DateTimeOffset CauseGone)> DueToEnd(IEnumerable<Alarm> withoutCause, DateTimeOffset now)
    {
        var due = new List<(Alarm, DateTimeOffset)>();
        var causeGone = new Dictionary<AlarmId, DateTimeOffset>();
        foreach (var alarm in withoutCause)
        {
            var gone = causeGone[alarm.Id()] = _causeGone.GetValueOrDefault(alarm.Id(), now);
            if (_ends.GetValueOrDefault(alarm.Slot()).Count < EndsBeforeDamping || (now - gone).Duration() >= Calm)
            {
                due.Add((alarm, gone));
            }
            else
            {
                // For as long as it flaps, its earlier ends must not be forgotten.
                _ends[alarm.Slot()] = (EndsBeforeDamping, now);
            }
        }

        _causeGone = causeGone;
        foreach (var (slot, _) in _ends.Where(item => (now - item.Value.Last).Duration() > Recurrence).ToList())
        {
            _ends.Remove(slot);
        }

        return due;
    }

    public void NoteEnd(Alarm alarm, DateTimeOffset now) =>
        _ends[alarm.Slot()] = (_ends.GetValueOrDefault(alarm.Slot()).Count + 1, now);
}
