using Sep2.Pki;

namespace Sep2.Admin;

/// <summary>What is wrong with this node's certificates, trust stores and revocation lists.</summary>
internal sealed class CertificateFaults(LiveTrust trust, ITunnelDirectory tunnels) : INodeFaults
{
    public IEnumerable<NodeFault> Faults =>
        [
            .. trust.Alarms().Select(alarm => new NodeFault(alarm.Subject, alarm.Cause)),
            .. tunnels
                .Endpoints.SelectMany(endpoint => endpoint.RevocationLists)
                .Where(list => list.Alarm is not null)
                .Select(list => new NodeFault(list.Source, list.Alarm!)),
        ];
}
