using System.Collections.Immutable;
using Sep2.SunSpec;

namespace Sep2.Links;

/// <summary>The modes of a device that we have set and not released. Only those are ever released, so an installer's settings stay.</summary>
public interface IHeldModes
{
    ImmutableHashSet<DerMode> Held { get; }

    /// <summary>What the device held before each of them was set. A mode that replaced nothing has no entry.</summary>
    ImmutableDictionary<DerMode, OwnSettings> Replaced => [];

    /// <summary>Returns once they would outlast a restart, or else <see cref="MayWrite"/> says which of them must wait.</summary>
    Task HoldAsync(ImmutableHashSet<DerMode> modes);

    /// <summary>The same, together with a new <see cref="Replaced"/>.</summary>
    Task HoldAsync(ImmutableHashSet<DerMode> modes, ImmutableDictionary<DerMode, OwnSettings> replaced) =>
        HoldAsync(modes);

    /// <summary>Whether a mode that is held may be set to its value in <paramref name="wanted"/> now.</summary>
    bool MayWrite(DerMode mode, DerControls wanted) => true;
}
