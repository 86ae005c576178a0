namespace Sep2.Fleet;

/// <summary>One running server.</summary>
/// <param name="Name">For people. In a cluster it is the host and the process.</param>
public sealed record Node(Key Key, string Name);

/// <summary>The servers that share the store.</summary>
public interface INodes
{
    Node Self { get; }

    /// <summary>No other node runs. False also while this node cannot tell.</summary>
    bool IsAlone { get; }

    /// <summary>False also while this node cannot tell.</summary>
    bool HasGone(Node node);
}

/// <summary>A server without a cluster is the same node after a restart.</summary>
public sealed class SoleNode : INodes
{
    public Node Self { get; } = new(default, Environment.MachineName);

    public bool IsAlone => true;

    public bool HasGone(Node node) => node != Self;
}
