namespace Sep2.Fleet;

/// <summary>The faults of this node that its checks report as they find them. Raising and clearing are audited.</summary>
public sealed class ServerAlarms(AuditWriter audit) : INodeFaults
{
    private ImmutableDictionary<string, NodeFault> _raised = [];

    public IEnumerable<NodeFault> Faults => _raised.Values;

    /// <summary>What a check of the clock says for 2030.5's Time resource. Null while there is no word.</summary>
    public byte? TimeQuality { get; set; }

    /// <param name="cause">Null clears the alarm.</param>
    public Task SetAsync(string name, string? cause)
    {
        var before = _raised.GetValueOrDefault(name);
        ImmutableInterlocked.Update(ref _raised, raised =>
            cause is null ? raised.Remove(name) : raised.SetItem(name, new(name, cause))
        );
        if ((before is null) == (cause is null))
        {
            return Task.CompletedTask;
        }

        return audit.WriteAsync(
            AuditTrail.Server,
            cause is null ? new("alarm.cleared", name) : new("alarm.raised", $"{name}: {cause}")
        );
    }
}
