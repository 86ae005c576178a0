namespace Sep2.Fleet;

/// <summary>Finds the causes of some alarms. Register it as a service, and an <see cref="AlarmKeeper"/> raises and ends them.</summary>
public interface IAlarmSource
{
    /// <summary>How often it looks.</summary>
    TimeSpan Period => TimeSpan.FromSeconds(2);

    /// <summary>Whether it decides when this alarm ends.</summary>
    bool Keeps(Alarm alarm);

    /// <summary>
    /// An alarm for each cause that it finds. Where that alarm is open already, only its cause and its number of devices
    /// are taken over. The calls come one at a time.
    /// </summary>
    /// <returns>Null to leave all as it is, for example on a node whose job this is not.</returns>
    ValueTask<IReadOnlyList<Alarm>?> LookAsync();
}
