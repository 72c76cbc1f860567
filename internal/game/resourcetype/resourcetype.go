// Package resourcetype knows the types of file that Cyberpunk 2077 loads from an archive.
package resourcetype

import (
	"path"
	"slices"
	"strings"
)

// Known reports whether a file has the extension of one of the game's resources.
func Known(file string) bool {
	_, found := slices.BinarySearch(extensions, strings.ToLower(strings.TrimPrefix(path.Ext(file), ".")))
	return found
}

// extensions is sorted.
var extensions = strings.Fields(`
	acousticdata actionanimdb aiarch animgraph anims app archetypes areas audio_metadata audiovehcurveset
	behavior bikecurveset bin bk2 bnk camcurveset ccstate cfoliage charcustpreset chromaset cminimap community
	conversations cooked_mlsetup cookedanims cookedapp cookedprefab credits csv cubemap curveresset curveset dat
	devices dlc_manifest dtex effect ent env envparam envprobe es facialcustom facialsetup fb2tl fnt folbrush
	foldest fp game gamedef garmentlayerparams genericanimdb geometry_cache gidata gradient hitrepresentation hp
	ies inkanim inkatlas inkcharcustomization inkenginesettings inkfontfamily inkfullscreencomposition
	inkgamesettings inkhud inklayers inkmenu inkshapecollection inkstyle inktypography inkwidget interaction
	journal journaldesc json lane_connections lane_polygons lane_spots lights lipmap location locopaths loot
	mappins matlib mesh mi mlmask mlsetup mltemplate morphtarget mt null_areas opusinfo opuspak particle phys
	physicalscene physmatlib poimappins psrep quest questphase redphysics regionset remt reps reslist rig scene
	scenerid scenesversions smartobject smartobjects sp spatial_representation streamingblock streamingquerydata
	streamingsector streamingsector_inplace streamingworld tempcr2w terrainsetup texarray traffic_collisions
	traffic_persistent unknown vehcommoncurveset vehcurveset voicetags w2mesh w2mi wdyn wem workspot worldlist
	xbm xcube
`)
