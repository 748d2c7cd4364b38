"""The names of release 0.1.0 that have moved or changed, and the import hook that keeps them working.

Each package's __init__.py runs this file by its path, so that none of them has to import another.
It therefore uses the standard library alone.
"""

import sys
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial, partialmethod, reduce, wraps
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any, ClassVar, NamedTuple


class Needs(NamedTuple):
    """A class or function that used to find the kinds itself, and is now handed this function for it."""

    name: str
    lookup: str


# "module": where it is now, with all of its names but those that have a row.
# "module:name": what it is called now, with its module if it went elsewhere than the rest.
# "module:owner.name": what an attribute or an argument is called now. The module and owner are today's.
OLD_NAMES: dict[str, str | Needs] = {
    "acquisition.blobs": "acquisition.log.blobs",
    "acquisition.blobs:sync_folder": "acquisition.base.disk:sync_folder",
    "acquisition.care.backup": "acquisition.log.backup",
    "acquisition.care.backup:BackupSchedule": "acquisition.maintenance.backup_schedule:BackupSchedule",
    "acquisition.care.backup:FIRST_WAIT_S": "acquisition.maintenance.backup_schedule:FIRST_WAIT_S",
    "acquisition.care.backup:Manifest": "BackupManifest",
    "acquisition.care.backup:RETRY_S": "acquisition.maintenance.backup_schedule:RETRY_S",
    "acquisition.care.backup:logger": "acquisition.maintenance.backup_schedule:logger",
    "acquisition.care.backup_copy": "acquisition.log.backup_copy",
    "acquisition.care.caretaker": "acquisition.maintenance.maintenance",
    "acquisition.care.caretaker:Caretaker": "Maintenance",
    "acquisition.care.clock_watch": "acquisition.maintenance.clock_watch",
    "acquisition.care.disk": "acquisition.base.disk",
    "acquisition.care.disk:disk_part": "acquisition.maintenance.health:disk_part",
    "acquisition.care.examination": "acquisition.maintenance.examination",
    "acquisition.care.log_files": "acquisition.maintenance.log_files",
    "acquisition.care.parts": "acquisition.maintenance.health",
    "acquisition.care.parts:Part": "PartHealth",
    "acquisition.care.restore": "acquisition.maintenance.restore",
    "acquisition.care.salvage": "acquisition.maintenance.salvage",
    "acquisition.care.salvage_pages": "acquisition.maintenance.salvage_pages",
    "acquisition.care.service": "acquisition.service",
    "acquisition.care.watchdog": "acquisition.maintenance.watchdog",
    "acquisition.certificates.export:write_export.paperwork": "certificates",
    "acquisition.clock": "acquisition.base.clock",
    "acquisition.driver_list": "acquisition.instruments.driver_list",
    "acquisition.errors": "acquisition.base.errors",
    "acquisition.files.archives": "acquisition.formats.archives",
    "acquisition.files.csv_records": "acquisition.formats.csv_records",
    "acquisition.files.csv_records:Record": "CsvRecord",
    "acquisition.files.headings": "acquisition.formats.headings",
    "acquisition.files.mesh_parts": "acquisition.formats.mesh_parts",
    "acquisition.files.meshes": "acquisition.formats.meshes",
    "acquisition.files.numbers": "acquisition.formats.numbers",
    "acquisition.files.ply": "acquisition.formats.ply",
    "acquisition.files.points": "acquisition.formats.points",
    "acquisition.files.points_list": "acquisition.formats.points_list",
    "acquisition.files.scan_columns": "acquisition.formats.scan_columns",
    "acquisition.files.scan_csv": "acquisition.formats.scan_csv",
    "acquisition.files.scan_e57": "acquisition.formats.scan_e57",
    "acquisition.files.scan_las": "acquisition.formats.scan_las",
    "acquisition.files.scan_lines": "acquisition.formats.scan_lines",
    "acquisition.files.scan_parts": "acquisition.formats.scan_parts",
    "acquisition.files.scan_ply": "acquisition.formats.scan_ply",
    "acquisition.files.scan_text": "acquisition.formats.scan_text",
    "acquisition.files.scans": "acquisition.formats.scans",
    "acquisition.files.table": "acquisition.formats.table",
    "acquisition.files.text": "acquisition.formats.text",
    "acquisition.files.text:opened": "acquisition.base.disk:opened",
    "acquisition.files.text:too_large": "acquisition.base.disk:too_large",
    "acquisition.files.toml_lines": "acquisition.formats.toml_lines",
    "acquisition.files.workbook": "acquisition.formats.workbook",
    "acquisition.inputs": "acquisition.base.inputs",
    "acquisition.instruments": "acquisition.instruments.instruments",
    "acquisition.issuing.dossier": "acquisition.certificates.dossier",
    "acquisition.issuing.dossier:Language": "acquisition.log.records.certificates:Language",
    "acquisition.issuing.dossier:Part": "DossierPart",
    "acquisition.issuing.due": "acquisition.certificates.due",
    "acquisition.issuing.evidence": "acquisition.certificates.evidence",
    "acquisition.issuing.export": "acquisition.certificates.export",
    "acquisition.issuing.laboratory": "acquisition.certificates.laboratory",
    "acquisition.issuing.live": "acquisition.certificates.live",
    "acquisition.issuing.papers": "acquisition.certificates.entries",
    "acquisition.issuing.papers:papers_in": "certificate_entries_in",
    "acquisition.issuing.paperwork": "acquisition.certificates.certificates",
    "acquisition.issuing.paperwork:Paperwork": "Certificates",
    "acquisition.issuing.terms": "acquisition.kinds.terms",
    "acquisition.issuing.terms:terms_for": "acquisition.kinds.registry:terms_for",
    "acquisition.issuing.verification": "acquisition.certificates.verification",
    "acquisition.issuing.views": "acquisition.certificates.views",
    "acquisition.issuing.views:PaperState": "CertificateState",
    "acquisition.job_files.attachment": "acquisition.base.attachment",
    "acquisition.job_files.inline:parse_inline": "acquisition.kinds.load:parse_inline",
    "acquisition.job_files.kinds": "acquisition.kinds.registry",
    "acquisition.job_files.labels:label": "acquisition.kinds.registry:label",
    "acquisition.job_files.labels:labels": "acquisition.kinds.registry:labels",
    "acquisition.job_files.load:load_job_file": "acquisition.kinds.load:load_job_file",
    "acquisition.job_files.load:open_job_file": "acquisition.kinds.load:open_job_file",
    "acquisition.jobs.audit": "acquisition.readings.audit",
    "acquisition.jobs.desk": "acquisition.jobs.jobs",
    "acquisition.jobs.desk:kinds": "acquisition.kinds.views:kind_views",
    "acquisition.jobs.job:Job.shelf": "resources",
    "acquisition.jobs.jobs:Jobs.shelf": "resources",
    "acquisition.jobs.procedure:Procedure.shelf": "resources",
    "acquisition.jobs.procedure:procedure_for": "acquisition.kinds.registry:procedure_for",
    "acquisition.jobs.procedure:procedures": "acquisition.kinds.registry:procedures",
    "acquisition.jobs.shelf": "acquisition.jobs.procedure",
    "acquisition.jobs.shelf:Shelf": Needs("Resources", "procedure_for"),
    "acquisition.kinds:kinds_with": "acquisition.kinds.folders:kinds_with",
    "acquisition.kinds:module_of": "acquisition.kinds.folders:module_of",
    "acquisition.kinds:own_module": "acquisition.kinds.folders:own_module",
    "acquisition.kinds.fuel_meter.job_file:JOB_FILE": "FuelMeterFile",
    "acquisition.kinds.fuel_meter.job_file:LoadPercent": "acquisition.kinds.fuel_meter.rows:LoadPercent",
    "acquisition.kinds.fuel_meter.procedure:FuelMeterProcedure.shelf": "resources",
    "acquisition.kinds.fuel_meter.procedure:PROCEDURE": "FuelMeterProcedure",
    "acquisition.kinds.fuel_meter.terms:TERMS": "acquisition.kinds.fuel_meter.kind:TERMS",
    "acquisition.kinds.jjg702:length_role": "acquisition.readings.audit:length_role",
    "acquisition.kinds.rail_car.gauging:GAUGING": "Yard",
    "acquisition.kinds.rail_car.job_file:JOB_FILE": "RailCarFile",
    "acquisition.kinds.rail_car.procedure:PROCEDURE": "RailCarProcedure",
    "acquisition.kinds.rail_car.terms:TERMS": "acquisition.kinds.rail_car.kind:TERMS",
    "acquisition.kinds.ship_tank_geometric.forms:SurveyedTank": "TankSurveyForm",
    "acquisition.kinds.ship_tank_geometric.job_file:JOB_FILE": "GeometricFile",
    "acquisition.kinds.ship_tank_geometric.procedure:PROCEDURE": "GeometricProcedure",
    "acquisition.kinds.ship_tank_geometric.terms:TERMS": "acquisition.kinds.jjg702_terms:SHIP_TERMS",
    "acquisition.kinds.ship_tank_table.job_file:JOB_FILE": "TableFile",
    "acquisition.kinds.ship_tank_volumetric.job_file:JOB_FILE": "VolumetricFile",
    "acquisition.kinds.ship_tank_volumetric.procedure:PROCEDURE": "VolumetricProcedure",
    "acquisition.kinds.ship_tank_volumetric.tank:TankWalk": "FillingWalk",
    "acquisition.kinds.ship_tank_volumetric.terms:TERMS": "acquisition.kinds.jjg702_terms:SHIP_TERMS",
    "acquisition.measurements": "acquisition.readings.measurements",
    "acquisition.office.desk": "acquisition.office.office",
    "acquisition.office.sessions": "acquisition.people.sessions",
    "acquisition.office.users": "acquisition.people.users",
    "acquisition.polling": "acquisition.instruments.polling",
    "acquisition.port_rules": "acquisition.instruments.port_rules",
    "acquisition.probing": "acquisition.instruments.probing",
    "acquisition.pushes": "acquisition.jobs.pushes",
    "acquisition.readings": "acquisition.readings.readings",
    "acquisition.readings:READING": "acquisition.log.records.readings:READING",
    "acquisition.readings:is_good": "acquisition.log.records.readings:is_good",
    "acquisition.register": "acquisition.instruments.register",
    "acquisition.repeats": "acquisition.readings.repeats",
    "acquisition.scans.desk": "acquisition.scans.scans",
    "acquisition.station:Station.care": "maintenance",
    "acquisition.station:Station.link": "sync",
    "acquisition.station:Station.paperwork": "certificates",
    "acquisition.station_config": "acquisition.instruments.station_config",
    "acquisition.sync.enrolment": "acquisition.office.enrolment",
    "acquisition.sync.folder:link_in": "office_sync_in",
    "acquisition.sync.keys": "acquisition.base.keys",
    "acquisition.sync.link": "acquisition.sync.office_sync",
    "acquisition.sync.link:Link": "OfficeSync",
    "acquisition.sync.reception": "acquisition.office.reception",
    "acquisition.tanks.drawing": "acquisition.vessels.drawing",
    "acquisition.tanks.dropped": "acquisition.vessels.uploads",
    "acquisition.tanks.dropped:Drop": Needs("UploadedFiles", "kind_named"),
    "acquisition.tanks.gaugings": "acquisition.vessels.gaugings",
    "acquisition.tanks.level": "acquisition.vessels.level",
    "acquisition.tanks.library": "acquisition.vessels.library",
    "acquisition.tanks.library:Tanks": Needs("Tanks", "kind_named"),
    "acquisition.tanks.method": "acquisition.vessels.method",
    "acquisition.tanks.method:method_for": "acquisition.kinds.registry:method_for",
    "acquisition.tanks.nested": "acquisition.kinds.nested_tank",
    "acquisition.tanks.preview": "acquisition.vessels.preview",
    "acquisition.tanks.preview:preview": Needs("preview", "kind_named"),
    "acquisition.tanks.ship": "acquisition.vessels.ship",
    "acquisition.tanks.ship:GAUGING": "ShipTank",
    "acquisition.tanks.sounding": "acquisition.vessels.sounding",
    "acquisition.tanks.views": "acquisition.vessels.views",
    "acquisition.tanks.views:Dropped": "TankUpload",
    "acquisition.vessels.library:Tanks.add_uploaded.dropped": "upload",
    "acquisition.vessels.library:Tanks.add_dropped": "add_uploaded",
    "acquisition.vessels.preview:preview.dropped": "upload",
    "acquisition.vessels.uploads:UploadedFiles.dropped": "upload",
    "acquisition.voids": "acquisition.readings.voids",
    "acquisition.wiring": "acquisition.instruments.wiring",
    "api.auth.gate:Gate.office": "known",
    "api.auth.gate:Gate.tablets": "known",
    "api.cli.demo.act": "api.demo.act",
    "api.cli.demo.acts.fuel_meter": "api.demo.acts.fuel_meter",
    "api.cli.demo.acts.rail_car": "api.demo.acts.rail_car",
    "api.cli.demo.acts.ship_tank_geometric": "api.demo.acts.ship_tank_geometric",
    "api.cli.demo.acts.ship_tank_scan": "api.demo.acts.ship_tank_scan",
    "api.cli.demo.acts.ship_tank_volumetric": "api.demo.acts.ship_tank_volumetric",
    "api.cli.demo.clock": "api.demo.clock",
    "api.cli.demo.pace": "api.demo.pace",
    "api.cli.demo.routes": "api.demo.routes",
    "api.cli.demo.show": "api.demo.show",
    "api.cli.demo.stage": "api.demo.stage",
    "api.dependencies": "api.http.dependencies",
    "api.documents.common:findings": "api.documents.findings:for_record",
    "api.door": "api.auth.this_pc",
    "api.door.gate": "api.auth.gate",
    "api.door.gate:Door": "Gate",
    "api.door.gate:OPEN_TO_UNPAIRED": "api.auth.page:PAIRING_FILES",
    "api.door.gate:PAIRING_PAGE": "api.auth.page:PAIRING_PAGE",
    "api.door.gate:REVOCATION_CHECK_S": "api.auth.revocation:REVOCATION_CHECK_S",
    "api.door.lan": "api.auth.lan",
    "api.door.origin": "api.auth.origin",
    "api.door.tablets": "api.auth.tablets",
    "api.downloads": "api.http.downloads",
    "api.idempotency": "api.http.idempotency",
    "api.memory": "api.http.memory",
    "api.office.bundle_routes": "api.routes.office.bundles",
    "api.office.desk_routes": "api.routes.office.jobs",
    "api.office.gate": "api.auth.office_users",
    "api.office.gate:COOKIE": "api.auth.gate:COOKIE",
    "api.office.gate:Gate": "api.auth.gate:Gate",
    "api.office.gate:refusal": "api.http.problems:refusal",
    "api.office.service": "api.office",
    "api.office.sync_routes": "api.routes.office.sync",
    "api.office.sync_routes:Call": "SignedCall",
    "api.office.user_routes": "api.routes.office.users",
    "api.problems": "api.http.problems",
    "api.routes.calc:Kind": "KindName",
    "api.routes.jobs:EntryPage": "api.routes.worksheet:EntryPage",
    "api.routes.jobs:StepPage": "api.routes.worksheet:StepPage",
    "api.routes.jobs:StepTaken": "api.routes.worksheet:StepTaken",
    "api.routes.jobs:enter_step": "api.routes.worksheet:enter_step",
    "api.routes.jobs:focus_step": "api.routes.worksheet:focus_step",
    "api.routes.jobs:get_job": "api.routes.worksheet:get_job",
    "api.routes.jobs:list_step_entries": "api.routes.worksheet:list_step_entries",
    "api.routes.jobs:list_steps": "api.routes.worksheet:list_steps",
    "api.routes.paperwork": "api.routes.certificates",
    "api.tls": "api.http.tls",
    "api.uploads": "api.http.uploads",
    "firmware_bridge.config": "firmware_bridge.base.config",
    "firmware_bridge.counted": "firmware_bridge.drivers.unnumbered",
    "firmware_bridge.counted:CountedDriver": "UnnumberedDriver",
    "firmware_bridge.dimetix": "firmware_bridge.drivers.dimetix",
    "firmware_bridge.disto": "firmware_bridge.drivers.disto",
    "firmware_bridge.driver": "firmware_bridge.drivers.driver",
    "firmware_bridge.driver:out_of_range": "firmware_bridge.base.sample:out_of_range",
    "firmware_bridge.fluke": "firmware_bridge.drivers.fluke",
    "firmware_bridge.geocom": "firmware_bridge.drivers.geocom",
    "firmware_bridge.gsi_online": "firmware_bridge.drivers.gsi_online",
    "firmware_bridge.gsi_words": "firmware_bridge.protocols.gsi_words",
    "firmware_bridge.jrt": "firmware_bridge.drivers.jrt",
    "firmware_bridge.laser8006": "firmware_bridge.drivers.laser8006",
    "firmware_bridge.line": "firmware_bridge.drivers.line",
    "firmware_bridge.line_format": "firmware_bridge.protocols.line_format",
    "firmware_bridge.link": "firmware_bridge.transport.link",
    "firmware_bridge.ports": "firmware_bridge.transport.ports",
    "firmware_bridge.probe": "firmware_bridge.discovery.probe",
    "firmware_bridge.probe_plan": "firmware_bridge.discovery.probe_plan",
    "firmware_bridge.rangefinder": "firmware_bridge.drivers.rangefinder",
    "firmware_bridge.sample": "firmware_bridge.base.sample",
    "firmware_bridge.shots": "firmware_bridge.protocols.shots",
    "firmware_bridge.sokkia": "firmware_bridge.drivers.sokkia",
    "firmware_bridge.summed_frames": "firmware_bridge.drivers.summed_frames",
    "firmware_bridge.text_line": "firmware_bridge.drivers.text_line",
    "firmware_bridge.topcon": "firmware_bridge.drivers.topcon",
    "firmware_bridge.topcon_records": "firmware_bridge.protocols.topcon_records",
    "firmware_bridge.total_station": "firmware_bridge.drivers.total_station",
    "hil_sim.car_rig": "hil_sim.rigs.car",
    "hil_sim.clock": "hil_sim.world.clock",
    "hil_sim.faults": "hil_sim.faults.line",
    "hil_sim.faults_cable": "hil_sim.rigs.cable",
    "hil_sim.faults_frames": "hil_sim.faults.frames",
    "hil_sim.modbus": "hil_sim.wire.modbus",
    "hil_sim.scan_rig": "hil_sim.rigs.scan",
    "hil_sim.scanner": "hil_sim.rigs.scanner",
    "hil_sim.scenarios": "hil_sim.rigs.scenarios",
    "hil_sim.specimens": "hil_sim.devices.specimens",
    "hil_sim.survey_rig": "hil_sim.rigs.survey",
    "hil_sim.telescope": "hil_sim.devices.telescope",
    "hil_sim.text_lines": "hil_sim.wire.text_lines",
    "hil_sim.value_faults": "hil_sim.faults.values",
    "hil_sim.wire": "hil_sim.wire.device",
}


def _names_by_module() -> dict[str, list[str]]:
    """Every module that the table speaks of, and the packages above those that have moved."""
    names: defaultdict[str, list[str]] = defaultdict(list)
    for row in OLD_NAMES:
        module, _, name = row.partition(":")
        names[module] += [name] if name else []
        while "." in (module := module.rpartition(".")[0]):
            names.setdefault(module, [])
    return dict(names)


_NAMES = _names_by_module()


def _home(module: str) -> str:
    return str(OLD_NAMES.get(module, module))


def _place(module: str, name: str) -> tuple[ModuleType, str]:
    row = OLD_NAMES.get(f"{module}:{name}", name)
    elsewhere, _, new_name = (row.name if isinstance(row, Needs) else row).rpartition(":")
    return import_module(elsewhere or _home(module)), new_name


def _find(module: str, name: str) -> Any:
    """Asked only for a name that the module does not hold."""
    row = OLD_NAMES.get(f"{module}:{name}")
    if isinstance(row, Needs):
        found = getattr(*_place(module, name))
        lookup = {row.lookup: getattr(import_module("acquisition.kinds.registry"), row.lookup)}
        if isinstance(found, type):
            init = partialmethod(found.__init__, **lookup)  # type: ignore[misc]
            found = type(name, (found,), {"__init__": init, "__module__": module})
        else:
            found = partial(found, **lookup)
        return vars(sys.modules[module]).setdefault(name, found)
    if row is not None:
        return getattr(*_place(module, name))
    if name == "__all__" and _home(module) != module:
        return [each for each in _listing(module) if not each.startswith("_")]
    # A module that became a package is asked for its submodules before they are imported.
    is_submodule = PathFinder.find_spec(name, vars(sys.modules[module]).get("__path__", [])) is not None
    if _home(module) == module or name.startswith("__") or is_submodule:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    return getattr(*_place(module, name))


def _listing(module: str) -> list[str]:
    return sorted(
        {*vars(import_module(_home(module))), *(name for name in _NAMES[module] if "." not in name)}
    )


def _accepting(function: Callable[..., Any], old: str, new: str) -> Callable[..., Any]:
    @wraps(function)
    def call(*arguments: Any, **named: Any) -> Any:
        return function(*arguments, **{new if key == old else key: value for key, value in named.items()})

    return call


def _keep_member(module: ModuleType, path: str, new: str) -> None:
    *above, name, old = path.split(".")
    holder: Any = reduce(getattr, above, module)
    owner: Any = getattr(holder, name)
    if isinstance(owner, type):
        attribute = property(lambda self: getattr(self, new), lambda self, value: setattr(self, new, value))
        setattr(owner, old, vars(owner).get(new, attribute))
        holder, name = owner, "__init__"
    setattr(holder, name, _accepting(getattr(holder, name), old, new))


class _Moved(ModuleType):
    """A program that sets one of its names, such as a limit, sets it where it is read."""

    _before: ClassVar[defaultdict[tuple[ModuleType, str], list[object]]] = defaultdict(list)

    def __setattr__(self, name: str, value: object) -> None:
        if name.startswith("__") or isinstance(value, _Moved):
            super().__setattr__(name, value)
        else:
            place = _place(self.__name__, name)
            self._before[place].append(getattr(*place, None))
            setattr(*place, value)

    def __delattr__(self, name: str) -> None:
        """This is how a patch of a name that the module does not hold itself is undone."""
        place = _place(self.__name__, name)
        setattr(*place, self._before[place].pop())


class _Loader(SourceFileLoader):
    """Runs the module's file if it still has one, and then lets it answer to its old names."""

    def exec_module(self, module: ModuleType) -> None:
        name = module.__name__
        if self.path:
            super().exec_module(module)
        elif name in OLD_NAMES:
            module.__class__ = _Moved
        if any(other.startswith(f"{name}.") for other in _NAMES):
            # A file put into the old folder, as the old manual says, is still found.
            package, _, folder = name.rpartition(".")
            vars(module).setdefault("__path__", [f"{sys.modules[package].__path__[0]}/{folder}"])
        vars(module).update(__getattr__=partial(_find, name), __dir__=partial(_listing, name))
        for path in _NAMES[name]:
            if "." in path:
                _keep_member(module, path, str(OLD_NAMES[f"{name}:{path}"]))


class OldNames:
    """A finder for `sys.meta_path`."""

    @staticmethod
    def find_spec(
        name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in _NAMES:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.origin is None:
            return ModuleSpec(name, _Loader(name, ""))
        spec.loader = _Loader(name, spec.origin)
        return spec


if not any(getattr(finder, "__name__", "") == OldNames.__name__ for finder in sys.meta_path):
    sys.meta_path.insert(0, OldNames)
