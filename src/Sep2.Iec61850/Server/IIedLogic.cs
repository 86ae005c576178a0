namespace Sep2.Iec61850;

/// <summary>What gives a served model its meaning. Calls come one at a time, with values of the right type.</summary>
internal interface IIedLogic
{
    /// <summary>Stores the value, or refuses it.</summary>
    Task<Refusal?> WriteAsync(ObjectName name, MmsValue value, Peer peer);

    Task<Refusal?> OperateAsync(ObjectName control, MmsValue value, Peer peer);
}
