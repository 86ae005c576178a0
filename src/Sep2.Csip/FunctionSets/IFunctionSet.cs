using Microsoft.Extensions.DependencyInjection;

namespace Sep2.Csip;

/// <summary>
/// One function set of IEEE 2030.5. Its folder holds all that it needs, and one line in <see cref="CsipServices"/> adds it.
/// </summary>
internal interface IFunctionSet
{
    /// <summary>The kinds of mRID that it issues. The server does not start if two function sets share one.</summary>
    IEnumerable<MridKind> MridKinds => [];

    /// <summary>
    /// Registers its classes. Among them may be an <see cref="IIndex"/> of its records, an <see cref="IRetentionRule"/>
    /// that expires them, and an <see cref="IEventOwner"/> that takes the Responses to its events.
    /// </summary>
    static virtual void AddServices(IServiceCollection services) { }

    /// <summary>Adds its resources to the tree.</summary>
    /// <param name="root">The DeviceCapability, below which the earlier function sets have declared their resources.</param>
    void Declare(Node<Caller> root);

    /// <summary>
    /// Names the subscriptions whose resources a commit may have changed. Naming too many only costs time, since a
    /// notification is sent only if the resource differs from what its subscriber last confirmed.
    /// </summary>
    void FindAffected(Commit commit, AffectedSubscriptions affected) { }

    /// <summary>The same for a device that has posted a current document, which is telemetry and so part of no commit.</summary>
    void FindAffectedByPost(Key device, AffectedSubscriptions affected) { }
}
