using System.Collections.Immutable;
using System.Globalization;

namespace Sep2.Fleet;

/// <summary>The kinds of equipment that 2030.5 knows. Each value is its bit in the standard's bitmap.</summary>
public enum DeviceCategory
{
    Thermostat,
    StripHeater,
    BaseboardHeater,
    WaterHeater,
    PoolPump,
    Sauna,
    HotTub,
    SmartAppliance,
    IrrigationPump,
    ManagedCommercialLoad,
    SimpleLoad,
    ExteriorLighting,
    InteriorLighting,
    LoadControlSwitch,
    EnergyManagementSystem,
    SmartEnergyModule,
    ElectricVehicle,
    Evse,
    MixedDer,
    ReciprocatingEngine,
    FuelCell,
    Photovoltaic,
    CombinedHeatAndPower,
    PhotovoltaicWithStorage,
    OtherGeneration,
    OtherStorage,
    MicrogridController,
}

public static class DeviceCategories
{
    /// <summary>Every category that only draws power, or manages such loads.</summary>
    public static ImmutableArray<DeviceCategory> Loads { get; } =
    [.. Enum.GetValues<DeviceCategory>().Where(category => category <= DeviceCategory.Evse)];

    /// <summary>Those that a device has registered itself with.</summary>
    public static ImmutableArray<DeviceCategory> Of(Device device) =>
        uint.TryParse(device.Category, NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out var bits)
            ? FromBits(bits)
            : [];

    public static ImmutableArray<DeviceCategory> FromBits(uint bits) =>
        [.. Enum.GetValues<DeviceCategory>().Where(category => (bits & (1u << (int)category)) != 0)];
}
